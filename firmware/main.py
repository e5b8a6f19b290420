"""Choose a firmware slot and run it under the watchdog.

The file `slot` names the proven folder. `trial` names a new one, which gets one boot: it is
renamed `tried` first, and only firmware that scans healthily renames that to `slot`.
"""

import micropython

micropython.kbd_intr(-1)  # each script begins with Ctrl-C switched on again

import os
import select
import sys
import time

import machine
import vfs

from boot import relays_off

IS_RP2 = os.uname().sysname == "rp2"
WATCHDOG_MS = 8000  # the RP2040 allows no more
LEASE_S = 80
SHORT_LEASE_S = 4
RESETS_PER_PAUSE = 6  # that the opening of an ESP32's port may cause
READ_BYTES = 512
BLOCK_COUNT = 4  # asked of a block device
RESCUE_WORD = b"wetwell-pause"

lease_s = LEASE_S


def read(name: str) -> str:
    try:
        with open(name) as file:
            return file.read()
    except OSError:
        return ""


def remount() -> None:
    """An ESP32 mounts its flash to read 32 bytes at a time. With a full journal, one save would
    then take seconds. The format on the flash is the same either way."""
    try:
        from flashbdev import bdev  # type: ignore

        blocks = bdev.ioctl(BLOCK_COUNT, 0)
        sizes = {"readsize": READ_BYTES, "lookahead": (blocks + 63) // 64 * 8}
        filesystem = vfs.VfsLfs2(bdev, **sizes)  # type: ignore
    except Exception:
        return  # slow is better than stopped
    vfs.umount("/")
    vfs.mount(filesystem, "/")


def choose_slot() -> str:
    trial = read("/trial")
    if trial:
        try:
            os.rename("/trial", "/tried")
            return trial
        except OSError:
            pass  # a trial that cannot be marked could not be rolled back
    return read("/slot")


def boot_cause() -> str:
    """An RP2040 reports every reset as the watchdog's, so a planned one leaves word."""
    causes = {machine.PWRON_RESET: "power", machine.WDT_RESET: "watchdog"}
    return read("/cause") or causes.get(machine.reset_cause(), "reset")


def rescue_asked() -> bool:
    """After a failure, listen for 3 s: broken firmware has no console to let `flash` in."""
    port = select.poll()
    port.register(sys.stdin, select.POLLIN)
    heard = b""
    for _ in range(30):
        watchdog.feed()
        time.sleep_ms(100)
        for _ in range(256):
            if not port.poll(0):
                break
            heard = (heard + sys.stdin.buffer.read(1))[-len(RESCUE_WORD) :]
            if heard == RESCUE_WORD:
                return True
    return False


def note_cause(cause: str) -> None:
    try:
        if read("/cause") != cause:  # a boot loop must not wear the flash out
            with open("/cause", "w") as file:
                file.write(cause)
    except OSError:
        pass


def note_pause(resets_left: int = RESETS_PER_PAUSE) -> None:
    note_cause("update %d" % resets_left)


def stays_paused(cause: str) -> bool:
    """Opening an ESP32's port can reset it, which reads as power-on. `flash` opens it often."""
    resets_left = int(cause.partition(" ")[2] or 0)
    if machine.reset_cause() != machine.PWRON_RESET or IS_RP2 or not resets_left:
        return False
    note_pause(resets_left - 1)
    return read("/cause") != cause  # a count that cannot be kept would never end


def renew_lease(seconds: int = LEASE_S) -> None:
    """`flash` calls this from the REPL. If it goes away, the watchdog brings control back."""
    global lease_s
    lease_s = seconds


def spend_lease(_: object) -> None:
    global lease_s
    lease_s -= 1
    if lease_s > 0:
        watchdog.feed()


def run() -> str:
    """Gives the cause for a restart, or nothing to pause at the REPL."""
    cause = boot_cause()
    if cause.startswith("update"):
        copied = read("/trial")
        if not copied and stays_paused(cause):
            renew_lease(SHORT_LEASE_S)  # it may as well have been a power cut
            return ""
        cause = "update" if copied else "abandoned"
    if cause in ("update", "abandoned", "settings"):
        note_cause("")  # or a hang from here on would pass for a planned restart
    elif cause != "power" and rescue_asked():
        note_pause()
        return ""
    slot = choose_slot()
    sys.path.insert(0, "/" + slot)
    try:
        from pumpctl.app import App

        watchdog.feed()
        cause = App(watchdog, slot, cause).run()
        if not cause:
            note_pause()
        return cause
    except BaseException as error:
        return "crash " + repr(error)[:200]
    finally:
        relays_off()


watchdog = machine.WDT(timeout=WATCHDOG_MS)
if not IS_RP2:
    remount()
restart_cause = run()
if restart_cause:
    note_cause(restart_cause)
    machine.reset()
watchdog.feed()
lease_timer = machine.Timer(-1 if IS_RP2 else 0, period=1000, callback=spend_lease)
