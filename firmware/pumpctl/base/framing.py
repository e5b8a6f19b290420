"""A line of JSON behind its CRC-32: the form of every saved file and console message."""

import binascii
import json

from pumpctl import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    Message = dict[str, Any]


def frame(value: object) -> bytes:
    return frame_text(json.dumps(value, separators=(",", ":")).encode())


def frame_text(text: bytes) -> bytes:
    return _checksum(text) + text + b"\n"


def unframe(line: bytes) -> "Any":
    """Gives None for anything but a whole frame."""
    text = line[9:].rstrip()
    return json.loads(text) if text and line[:9] == _checksum(text) else None


def _checksum(text: bytes) -> bytes:
    return ("%08x " % binascii.crc32(text)).encode()
