"""Find a board's serial port, and open it as gently as its reset circuit allows."""

import errno
import sys

import serial
from serial.tools import list_ports

from wetwell.base.errors import InputError, WetwellError
from wetwell.language.text import Text

BAUD = 115_200
SILICON_LABS = 0x10C4
# Raspberry Pi, MicroPython, Espressif, and the makers of the usual USB-serial bridges.
VENDORS = (0x2E8A, 0xF055, 0x303A, SILICON_LABS, 0x1A86, 0x0403)


def choose_port(given: str | None) -> str:
    if given:
        return given
    found = sorted(port.device for port in list_ports.comports() if port.vid in VENDORS)
    if len(found) > 1:
        raise InputError(
            Text("there are boards on {found}. Choose one with --port", found=", ".join(found))
        )
    if not found:
        raise WetwellError(
            Text(
                "no board was found on USB. Check that the cable carries data, or give --port."
                " A new Pico W has no port until MicroPython is installed, from"
                " https://micropython.org/download/RPI_PICO_W"
            )
        )
    return found[0]


def open_port(name: str) -> serial.Serial:
    """An ESP32 board resets whenever RTS is on while DTR is off."""
    port = serial.Serial(baudrate=BAUD, timeout=0.02, write_timeout=2, exclusive=True)
    port.port = name
    bridges = {p.device: p.vid for p in list_ports.comports()} if sys.platform == "win32" else {}
    if bridges.get(name) == SILICON_LABS:
        port.dtr = port.rts = False
        port.open()
        port.dtr = port.rts = True
    else:
        port.open()
    return port


def close_port(port: serial.Serial) -> None:
    try:
        port.rts = False
        port.dtr = False
    except OSError:
        pass  # it has no such lines, or it is gone
    finally:
        port.close()


def why_not_open(name: str, error: OSError) -> Text:
    if error.errno == errno.ENOENT or "FileNotFoundError" in str(error):
        return Text("there is no port {port}. Is the board plugged in?", port=name)
    if error.errno == errno.EACCES:
        return Text("no permission to open {port}. On Linux, join the group dialout", port=name)
    if error.errno in (errno.EAGAIN, errno.EBUSY) or "PermissionError" in str(error):
        return Text("{port} is in use by another program", port=name)
    return Text("{port} is not a serial port that can be opened ({error})", port=name, error=error)
