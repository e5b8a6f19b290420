"""Copy new firmware into the spare slot while the pumps go on, and start it when the well is low.

A short signed order stays in `/update`, so a copy goes on where a cut left it. It has the hash of
the first file, which lists the others and their hashes.
"""

import hashlib
import json
import os

from pumpctl import const
from pumpctl.base.codes import code_of
from pumpctl.control.clock import SCAN_MS
from pumpctl.services.proving import erase
from pumpctl.services.quiet import until_the_well_is_low
from pumpctl.services.service import Service
from pumpctl.store import saved

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from pumpctl.base.framing import Message
    from pumpctl.services.service import Remote, Steps

_POLL_MS = const(20)
_UNDER_WAY = ("preparing", "copying", "checking", "waiting")
_LIST = "files.txt"
_SPARE_BLOCKS = const(8)
_HASHED_AT_ONCE = const(1024)


class Updater(Service):
    """Its `state` is preparing, copying, checking or waiting; or why it has given up."""

    NAME = "updater"

    @staticmethod
    def of(remote: "Remote") -> "Updater":
        """The board's one updater, which outlasts new network settings."""
        for service in remote.board.services:
            if service.NAME == Updater.NAME:
                remote.updater = service
        updater: Updater = remote.updater or Updater(remote)
        if not remote.updater:
            remote.updater = updater
            remote.board.services.append(updater)
        return updater

    def __init__(self, remote: "Remote") -> None:
        super().__init__(remote.board)
        self.state = "preparing"
        self._slot = "a" if self.board.slot == "b" else "b"
        self._sealed = saved.read("/update")
        self._path, self._size = "", 0  # of the file that is being copied
        self._wanted = [0, 0]  # its number, and the place in it

    def _open(self, sealed: bytes) -> "Any":
        remote = self.board.remote
        text = remote and remote.allows_updates and remote.seal("update").open(sealed)
        if not text:
            raise ValueError("not_signed")
        return json.loads(text)

    def begin(self, sealed: bytes) -> "Message":
        self._open(sealed)
        if sealed != self._sealed or self.state not in _UNDER_WAY:
            self._sealed, self.state = sealed, "preparing"
            self.restart()
        return self._progress()

    def take(self, place: list[int], data: bytes) -> "Message":
        if self.state == "copying" and place == self._wanted and data:
            with open(self._path, "ab") as file:
                file.write(data)
            self._wanted[1] += len(data)
            if self._wanted[1] >= self._size:
                self.state = "checking"
        return self._progress()

    def _progress(self) -> "Message":
        return {"state": self.state, "place": self._wanted}

    def work(self) -> "Steps":
        board = self.board
        assert board.station
        while not self._sealed:
            yield SCAN_MS
        try:
            order = self._open(self._sealed)
            yield from self._prepare(order)
            yield from self._copy(order["size"], order["sha256"])
            self.state = "waiting"
            yield from until_the_well_is_low(board.station.controller)
            self._open(self._sealed)  # the key may have been replaced meanwhile
            saved.replace("/trial", [self._slot.encode()])
            board.leaving = "update"
        except (OSError, ValueError) as error:
            self.state = code_of(error)
        while True:
            yield 60_000

    def _prepare(self, order: "Message") -> "Steps":
        if order["build"].encode() == saved.read("/%s/build" % self.board.slot):
            if "update" in os.listdir("/"):  # a power cut came just as it had proved itself
                os.remove("/update")
            raise ValueError("runs_already")
        if saved.read("/update") == self._sealed:
            return
        for name in ("update", self._slot):
            if name in os.listdir("/"):
                yield from erase("/" + name)
        if os.statvfs("/")[3] < order["blocks"] + _SPARE_BLOCKS:
            raise ValueError("ENOSPC")
        for folder in order["folders"]:
            os.mkdir("/" + self._slot + folder)
            yield SCAN_MS
        saved.replace("/update", [self._sealed])

    def _copy(self, list_size: int, list_digest: str) -> "Steps":
        yield from self._fetch(0, _LIST, list_size, list_digest)
        number = offset = 0
        while offset < list_size:
            with open("/%s/%s" % (self._slot, _LIST)) as file:
                file.seek(offset)
                line = file.readline()
            number, offset = number + 1, offset + len(line)
            name, size, digest = line.split()
            yield from self._fetch(number, name, int(size), digest)

    def _fetch(self, number: int, name: str, size: int, digest: str) -> "Steps":
        """A file that is wrong is erased, and so is wanted again."""
        self._path, self._size = "/%s/%s" % (self._slot, name), size
        while True:
            self._wanted = [number, _size(self._path)]
            self.state = "copying" if self._wanted[1] < size else "checking"
            while self.state == "copying":
                yield _POLL_MS
            found = hashlib.sha256()
            with open(self._path, "rb") as file:
                while data := file.read(_HASHED_AT_ONCE):
                    found.update(data)
                    yield 0
            if found.digest().hex() == digest:
                return
            os.remove(self._path)


def _size(path: str) -> int:
    try:
        return os.stat(path)[6]
    except OSError:
        return 0
