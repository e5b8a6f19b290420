"""Long texts in short pieces. A heap is never compacted, so it may have no room for one whole."""

import binascii
import json

from pumpctl import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

PIECE = const(256)


def json_pieces(value: object) -> list[bytes]:
    """All but the last have the same length."""
    pieces, rest = [], bytearray()
    for text in _texts(value):
        rest.extend(text.encode())
        while len(rest) >= PIECE:
            pieces.append(bytes(rest[:PIECE]))
            rest = rest[PIECE:]
    return pieces + [bytes(rest)]


def _texts(value: object) -> "Iterator[str]":
    if isinstance(value, dict) and value:
        before = "{"
        for key in value:
            yield "%s%s:" % (before, json.dumps(key))
            if isinstance(value[key], (dict, list)):
                yield from _texts(value[key])
            else:
                yield json.dumps(value[key])
            before = ","
        yield "}"
    elif isinstance(value, list) and value and isinstance(value[-1], dict):
        before = "["
        for item in value:
            yield before
            yield from _texts(item)
            before = ","
        yield "]"
    else:
        yield json.dumps(value, separators=(",", ":"))


def crc_of(pieces: "Iterable[bytes]") -> int:
    crc = 0
    for piece in pieces:
        crc = binascii.crc32(piece, crc)
    return crc
