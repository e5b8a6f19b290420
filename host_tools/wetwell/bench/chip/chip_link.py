"""The chip's line to the bench, which holds everything that outlives a reset."""

import json
import os

import ffi

config = json.loads(os.getenv("WETWELL_CHIP"))
IS_ESP32 = config["port"] == "esp32"

# What the bench last said of the world: the clock, pins, volts and the radio.
world: dict = {"ms": 0, "fed": False, "quirks": [], "survey": 0}

_libc = ffi.open("libc.so.6")
_read = _libc.func("i", "read", "ipi")
_write = _libc.func("i", "write", "iPi")
_buffer = bytearray(8192)
_serial = 0


def _send(serial: int, message: tuple, payload: bytes = b"") -> None:
    """The payload takes no room on the heap, as it would take none on a chip."""
    head = json.dumps((serial,) + message).encode() + b"\n"
    if not payload:  # a timer's thread tells too, and must keep off the buffer
        _write(config["link"], head, len(head))
        return
    length = len(head) + len(payload)
    _buffer[: len(head)] = head
    _buffer[len(head) : length] = payload
    _write(config["link"], _buffer, length)


def tell(*message: object) -> None:
    _send(0, message)


def ask(*message: object, payload: bytes = b"") -> object:
    global _serial
    _serial += 1
    _send(_serial, message, payload)
    while True:
        length = _read(config["link"], _buffer, len(_buffer))
        if length == 0:
            raise SystemExit
        if length > 0:
            serial, value, news = json.loads(_buffer[:length])
            world.update(news)
            if serial == _serial:  # else Ctrl-C broke into an earlier question
                return value
