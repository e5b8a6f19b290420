"""Copy new firmware into the spare slot while the pumps go on, and start it when the well is low.

The signed list of its files stays in `/update`, so a copy goes on where a cut left it.
"""

import hashlib
import json
import os

from pumpctl import const
from pumpctl.control.clock import SCAN_MS
from pumpctl.proving import erase
from pumpctl.remote.quiet import until_the_well_is_low
from pumpctl.service import Service
from pumpctl.store import saved
from pumpctl.words import explain

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from pumpctl.commands import Message
    from pumpctl.remote.service import Remote
    from pumpctl.service import Steps

_BLOCK = const(4096)
_SPARE_BLOCKS = const(16)
_HASHED_AT_ONCE = const(2048)


class Updater(Service):
    """Its `state` is preparing, copying, checking or waiting; or why it has given up."""

    NAME = "updater"

    @staticmethod
    def of(remote: "Remote") -> "Updater":
        """The board's one updater, which outlasts new network settings."""
        for service in remote.board.services:
            if service.NAME == Updater.NAME:
                remote.updater = service
        if not remote.updater:
            remote.updater = Updater(remote)
            remote.board.services.append(remote.updater)
        return remote.updater

    def __init__(self, remote: "Remote") -> None:
        super().__init__(remote.board)
        self.state = "preparing"
        self._slot = "a" if self.board.slot == "b" else "b"
        self._sealed = saved.read("/update")
        self._files: list[Any] = []  # the path, size and SHA-256 of each
        self._wanted = [0, 0]  # a file, and the place in it

    def _open(self, sealed: bytes) -> "Any":
        remote = self.board.remote
        text = remote and remote.allows_updates and remote.seal("update").open(sealed)
        if not text:
            raise ValueError("the list of files is not signed with this station's key")
        return json.loads(text)

    def begin(self, sealed: bytes) -> "Message":
        for name, digest in self._open(sealed)["stubs"].items():
            if hashlib.sha256(saved.read("/" + name)).digest().hex() != digest:
                raise ValueError("this firmware changes %s, so it comes over USB only" % name)
        if sealed != self._sealed or self.state not in (
            "preparing",
            "copying",
            "checking",
            "waiting",
        ):
            self._sealed, self.state = sealed, "preparing"
            self.restart()
        return self._progress()

    def take(self, place: list[int], data: bytes) -> "Message":
        if self.state == "copying" and place == self._wanted and data:
            with open(self._path(place[0]), "ab") as file:
                file.write(data)
            self._find_what_is_wanted(place[0])
        return self._progress()

    def _progress(self) -> "Message":
        return {"state": self.state, "place": self._wanted}

    def _path(self, index: int) -> str:
        return "/%s/%s" % (self._slot, self._files[index][0])

    def _find_what_is_wanted(self, first: int) -> None:
        for index in range(first, len(self._files)):
            size = _size(self._path(index))
            if size < self._files[index][1]:
                self._wanted = [index, size]
                return
        self.state = "checking"

    def work(self) -> "Steps":
        board = self.board
        assert board.station
        while not self._sealed:
            yield SCAN_MS
        try:
            yield from self._prepare()
            while self.state != "waiting":
                self.state = "copying"
                self._find_what_is_wanted(0)
                while self.state == "copying":
                    yield SCAN_MS
                yield from self._check()
            yield from until_the_well_is_low(board.station.controller)
            self._open(self._sealed)  # the key may have been replaced meanwhile
            saved.replace("/trial", [self._slot.encode()])
            board.leaving = "update"
        except (OSError, ValueError) as error:
            self.state = explain(error)
        while True:
            yield 60_000

    def _prepare(self) -> "Steps":
        listed = self._open(self._sealed)
        self._files = listed["files"]
        if listed["build"].encode() == saved.read("/%s/build" % self.board.slot):
            yield from erase("/update")  # a power cut came just as it had proved itself
            raise ValueError("this firmware runs already")
        if saved.read("/update") == self._sealed:
            return
        for name in ("update", self._slot):
            if name in os.listdir("/"):
                yield from erase("/" + name)
        blocks = sum(size // _BLOCK + 1 for _, size, _ in self._files) + 2 * len(listed["folders"])
        if os.statvfs("/")[3] < blocks + _SPARE_BLOCKS:
            raise ValueError("the flash is full")
        for folder in listed["folders"]:
            os.mkdir("/" + self._slot + folder)
            yield SCAN_MS
        saved.replace("/update", [self._sealed])

    def _check(self) -> "Steps":
        """A file that is wrong is erased, and so is wanted again."""
        is_whole = True
        for index in range(len(self._files)):
            digest = hashlib.sha256()
            with open(self._path(index), "rb") as file:
                while data := file.read(_HASHED_AT_ONCE):
                    digest.update(data)
                    yield 0
            if digest.digest().hex() != self._files[index][2]:
                os.remove(self._path(index))
                is_whole = False
        if is_whole:
            self.state = "waiting"


def _size(path: str) -> int:
    try:
        return os.stat(path)[6]
    except OSError:
        return 0
