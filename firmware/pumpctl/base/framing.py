"""A line of JSON behind its CRC-32: the form of every saved file and console message."""

import json

from pumpctl import const
from pumpctl.base.pieces import crc_of, json_pieces

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    Message = dict[str, Any]

HEAD = const(9)  # the checksum and a space


def frame(value: object) -> list[bytes]:
    return frame_text(json_pieces(value))


def frame_text(pieces: list[bytes]) -> list[bytes]:
    return [head_of(crc_of(pieces))] + pieces + [b"\n"]


def unframe(line: bytes) -> "Any":
    """Gives None for anything but a whole frame."""
    text = line[HEAD:].rstrip()
    return json.loads(text) if text and line[:HEAD] == head_of(crc_of([text])) else None


def head_of(crc: int) -> bytes:
    return ("%08x " % crc).encode()
