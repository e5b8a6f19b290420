"""Boot as a board does: mount the flash as the root, then run boot.py and main.py."""

import os
import sys
from collections import namedtuple

import chip_errno
import chip_heap
import chip_machine
import chip_network
import chip_socket
import chip_stack
import chip_time
import chip_tls
import vfs
from chip_link import IS_ESP32, ask, config, tell

BLOCK = 4096
_BLOCK_COUNT, _BLOCK_SIZE, _ERASE = 4, 5, 6
_LEAST_STALL_US = 4000


class Flash:
    """Read here, but written by the bench, which may cut the power halfway."""

    def __init__(self) -> None:
        self._image = open(config["image"], "rb")  # noqa: SIM115
        self._blocks = self._image.seek(0, 2) // BLOCK
        self._owed_us = 0

    def _spend(self, microseconds: int) -> None:
        self._owed_us += microseconds
        if self._owed_us >= _LEAST_STALL_US:
            chip_time.stall(self._owed_us // 1000)
            self._owed_us %= 1000

    def readblocks(self, block: int, into: bytearray, offset: int = 0) -> None:
        chip_stack.measure()
        self._spend(config["read_us"])
        self._image.seek(block * BLOCK + offset)
        self._image.readinto(into)

    def writeblocks(self, block: int, data: bytes, offset: int = 0) -> int:
        return ask("program", block * BLOCK + offset, payload=data)

    def ioctl(self, request: int, block: int) -> int:
        if request == _ERASE:
            self._spend(config["erase_us"])
            return ask("erase", block)
        return {_BLOCK_COUNT: self._blocks, _BLOCK_SIZE: BLOCK}.get(request, 0)


class Os:
    """The unix port's `os` has no `uname`."""

    def __getattr__(self, name: str) -> object:
        return getattr(os, name)

    def uname(self) -> tuple:
        port, release = config["port"], "%d.%d.%d" % sys.implementation.version[:3]
        fields = namedtuple("uname", "sysname nodename release version machine")
        return fields(port, port, release, "v" + release, "wetwell bench with " + config["machine"])


def _mount() -> None:
    flash, sizes = Flash(), {"progsize": 32 if IS_ESP32 else 256}
    try:
        filesystem = vfs.VfsLfs2(flash, **sizes)
    except OSError:
        vfs.VfsLfs2.mkfs(flash, **sizes)
        filesystem = vfs.VfsLfs2(flash, **sizes)
    vfs.umount("/")
    vfs.mount(filesystem, "/")
    if IS_ESP32:
        sys.modules["flashbdev"] = namedtuple("flashbdev", "bdev")(flash)


def _run(name: str, namespace: dict) -> bool:
    try:
        with open(name) as file:
            source = file.read()
    except OSError:
        return True
    try:
        code = compile(source, name, "exec")
        del source
        exec(code, namespace)
    except SystemExit:
        pass
    except BaseException as error:
        sys.print_exception(error)
        return False
    return True


def start(namespace: dict) -> None:
    chip_time.sleep_ms(0)
    _mount()
    sys.modules.update(machine=chip_machine, time=chip_time, os=Os(), errno=chip_errno)
    if config["drivers"]:
        sys.modules.update(network=chip_network, socket=chip_socket, tls=chip_tls)
    sys.path[:] = ["", "/lib"]
    chip_stack.watch_imports()
    chip_heap.set_aside_the_stand_ins()
    if _run("boot.py", namespace) and not config["raw_repl"]:
        tell("main")
        _run("main.py", namespace)
    chip_heap.free_the_pinned()
    tell("repl")
