"""A value kept in two checksummed files. A save overwrites the older, so one is always whole."""

import os

from pumpctl import const
from pumpctl.base.framing import frame, unframe

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

FORMAT = const(1)  # of the frame around the value, and of the counters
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
                with open("/%s.%d" % (self._name, copy), "rb") as file:
                    content = unframe(file.read())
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
        line = frame([FORMAT, generation, value])
        with open("/%s.%d" % (self._name, generation % 2), "wb") as file:
            file.write(line)
        self._generation = generation


def read(path: str) -> bytes:
    try:
        with open(path, "rb") as file:
            return file.read()
    except OSError:
        return b""


def replace(path: str, parts: list[bytes]) -> None:
    with open("/draft", "wb") as file:
        for part in parts:
            file.write(part)
    os.rename("/draft", path)
