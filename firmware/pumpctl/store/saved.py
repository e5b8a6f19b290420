"""A value kept in two checksummed files. A save overwrites the older, so one is always whole."""

import json
import os

from pumpctl import const
from pumpctl.base.framing import HEAD, frame, head_of
from pumpctl.base.pieces import PIECE, crc_of

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

FORMAT = const(1)  # of the frame around the value, and of the counters
DRAFT = "/draft"
DISCARDED = "discarded"  # another station's journal, until it is erased


class Saved:
    def __init__(self, name: str) -> None:
        self._name = name
        self._generation = 0

    def copies(self) -> "list[Any]":
        """The readable ones, newest first."""
        found = []
        for copy in range(2):
            try:
                content = read_frame("/%s.%d" % (self._name, copy))
            except OSError:
                continue
            if content and content[0] == FORMAT:
                found.append(content)
        found.sort(key=lambda content: -content[1])
        if found:
            self._generation = found[0][1]
        return [content[2] for content in found]

    def save(self, value: object) -> None:
        generation = self._generation + 1
        write("/%s.%d" % (self._name, generation % 2), frame([FORMAT, generation, value]))
        self._generation = generation


def read(path: str) -> bytes:
    try:
        with open(path, "rb") as file:
            return file.read()
    except OSError:
        return b""


def pieces_of(file: "Any") -> "Iterator[bytes]":
    while piece := file.read(PIECE):
        yield piece


def checksum(path: str) -> int | None:
    try:
        with open(path, "rb") as file:
            return crc_of(pieces_of(file))
    except OSError:
        return None


def read_frame(path: str) -> "Any":
    """Gives None for anything but a whole frame."""
    with open(path, "rb") as file:
        head = file.read(HEAD)
        if head != head_of(crc_of(piece.rstrip(b"\n") for piece in pieces_of(file))):
            return None
        file.seek(HEAD)
        return json.load(file)


def write(path: str, pieces: list[bytes]) -> None:
    with open(path, "wb") as file:
        for piece in pieces:
            file.write(piece)


def replace(path: str, pieces: list[bytes]) -> None:
    write(DRAFT, pieces)
    os.rename(DRAFT, path)
