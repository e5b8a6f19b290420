"""The board's half of an install. `flash` runs it at the REPL, and calls it between copies."""

import binascii
import hashlib
import json
import os
import sys

import vfs


def keep_alive() -> None:
    """Tell a paused controller that the update is still going on."""
    globals().get("renew_lease", int)()


def _content(path: str) -> bytes:
    try:
        with open(path, "rb") as file:
            return file.read()
    except OSError:
        return b""


def _exists(path: str) -> bool:
    try:
        return bool(os.stat(path))
    except OSError:
        return False


def _erase(path: str) -> None:
    if _exists(path):
        if os.stat(path)[0] & 0x4000:
            for name in os.listdir(path):
                _erase(path + "/" + name)
            os.rmdir(path)
        else:
            os.remove(path)
        keep_alive()


def _put(path: str, text: str) -> None:
    with open("/draft", "w") as file:
        file.write(text)
    os.rename("/draft", path)


def _station() -> str | None:
    for path in ("/settings.0", "/settings.1"):
        try:
            return json.loads(_content(path)[9:])[2]["station"]
        except (ValueError, LookupError, TypeError):
            pass
    return None


def probe() -> None:
    try:
        import network

        drivers = [name for name in ("WLAN", "LAN", "WIZNET5K") if hasattr(network, name)]
    except ImportError:
        drivers = []
    try:
        filesystem = next(type(fs).__name__ for fs, point in vfs.mount() if point == "/")
    except (TypeError, StopIteration):
        filesystem = "unknown"
    facts = {
        "machine": os.uname().machine,
        "micropython": sys.implementation.version[:3],
        "drivers": drivers,
        "filesystem": filesystem,
        "slot": _content("/slot").decode(),
        "station": _station(),
    }
    print("wetwell:", json.dumps(facts))


def prepare(slot: str, folders: list, blocks: int) -> None:
    try:
        f.close()  # a copy that was cut short left it open
    except Exception:
        pass
    for path in ("/update", "/trial", "/tried", "/" + slot):
        _erase(path)
    free = os.statvfs("/")[3]
    if free < blocks:
        raise OSError("wetwell: no_room %d %d" % (free * 4, blocks * 4))
    for folder in folders:
        os.mkdir(folder)


def begin(path: str) -> None:
    global f
    f = open(path, "wb")  # noqa: SIM115


def write(piece: bytes) -> None:
    f.write(binascii.a2b_base64(piece))
    keep_alive()
    print("wetwell: written")


def verify(path: str, sha256: str) -> None:
    f.close()
    digest = hashlib.sha256()
    with open(path, "rb") as file:
        while chunk := file.read(512):
            digest.update(chunk)
    if binascii.hexlify(digest.digest()).decode() != sha256:
        raise OSError("wetwell: damaged " + path)


def switch(slot: str, stubs: list, rescues: bool) -> None:
    """Writing `trial` gives the new slot its one boot. The stubs work with either slot."""
    first_install = not _exists("/slot")
    for name in stubs:
        if first_install and _exists("/" + name) and not _exists("/%s.before" % name):
            os.rename("/" + name, "/%s.before" % name)  # someone else's program
    if first_install:
        _put("/slot", slot)
    for name in stubs:
        os.rename("/%s/%s" % (slot, name), "/" + name)
    if not first_install:
        _put("/trial", slot)
    if rescues:
        _put("/cause", "rescue")


keep_alive()
