"""The serial console: one framed request, one framed reply, and never a wait.

Anything that is not a whole frame is ignored, so noise cannot be taken for a command.
"""

import select
import sys
import time

from pumpctl import const
from pumpctl.base.borrow import borrow
from pumpctl.base.framing import frame, unframe
from pumpctl.control.clock import SCAN_MS
from pumpctl.services.service import Service

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from pumpctl.base.framing import Message
    from pumpctl.services.service import Board, Steps

_LONGEST_LINE = const(250)  # a whole request fits the ESP32's 260-byte input buffer
_BYTES_PER_POLL = const(128)
_REPLYING_MS = const(2)
_UNREAD_MS = const(2000)
_LEFT_MS = const(600_000)  # then the memory of the commands is given back


class Console(Service):
    NAME = "console"

    def __init__(self, board: "Board") -> None:
        super().__init__(board)
        self.replying = False
        self._commands: Any = None
        self._readable = select.poll()
        self._readable.register(sys.stdin, select.POLLIN)
        self._writable = select.poll()
        self._writable.register(sys.stdout, select.POLLOUT)
        self._line = b""
        self._last_id = None
        self._reply: list[bytes] = []
        self._piece = self._written = 0  # how far the reply has gone out
        self._written_at = time.ticks_ms()

    def load_commands(self) -> "Any":
        # With no station running, each borrowed module would load a core of its own.
        from pumpctl.station.scan import Station  # noqa: F401

        self._commands = self._commands or borrow("pumpctl.console.commands").Commands(self.board)
        return self._commands

    def work(self) -> "Steps":
        self.trouble = ""
        while True:
            self.replying = False  # so that a failure cannot hold up a restart
            if self._piece >= len(self._reply):
                if self._commands and time.ticks_diff(time.ticks_ms(), self._written_at) > _LEFT_MS:
                    self.forget_commands()
                while (line := self._read_line()) and not self._serve(line):
                    yield 0
            self.replying = self._write()
            yield _REPLYING_MS if self.replying else SCAN_MS

    def forget_commands(self) -> None:
        self._commands, self._last_id, self._reply = None, None, []

    def _write(self) -> bool:
        """Gives whether some of the reply is still to go."""
        # Byte by byte: a USB port that promises room for one may block on a second.
        for _ in range(_BYTES_PER_POLL):
            if self._piece >= len(self._reply):
                break
            if not _ready(self._writable):
                if time.ticks_diff(time.ticks_ms(), self._written_at) > _UNREAD_MS:
                    self._piece = len(self._reply)
                break
            piece = self._reply[self._piece]
            sys.stdout.buffer.write(piece[self._written : self._written + 1])
            self._written += 1
            self._written_at = time.ticks_ms()
            if self._written >= len(piece):
                self._piece, self._written = self._piece + 1, 0
        return self._piece < len(self._reply)

    def _read_line(self) -> bytes:
        """Empty until a whole one has come."""
        for _ in range(_LONGEST_LINE):
            if not _ready(self._readable):
                break
            byte = sys.stdin.buffer.read(1)
            if byte not in b"\r\n":
                self._line = self._line[-_LONGEST_LINE:] + byte
            elif self._line:
                line, self._line = self._line, b""
                return line
        return b""

    def _serve(self, line: bytes) -> bool:
        try:
            request = unframe(line)
            if request is None:
                return False
            if request["id"] != self._last_id or not self._reply:  # else the same reply again
                self._last_id, self._reply = request["id"], []
                reply = self._answer(request)
                reply["id"] = request["id"]
                self._reply = [b"\n"] + frame(reply)
        except MemoryError:
            self._commands = None
            self._reply = [b"\n"] + frame({"id": self._last_id, "error": "ENOMEM"})
        except Exception as error:
            cause = borrow("pumpctl.base.codes").code_of(error)
            self._reply = [b"\n"] + frame({"id": self._last_id, "error": cause})
        self._piece, self._written, self._written_at = 0, 0, time.ticks_ms()
        return True

    def _answer(self, request: "Message") -> "Message":
        """A pause loads nothing, so that `flash` gets into a board that has no memory left."""
        if request["do"] != "pause":
            return self.load_commands().answer(request)
        self.board.leaving = ""
        return {}


def _ready(port: "Any") -> bool:
    for _ in port.ipoll(0):  # poll() would allocate
        return True
    return False
