"""A way to the network. MQTT, DNS and NTP ask it whether it is up, and know no more about it."""

import errno
import time

from machine import Timer

from pumpctl import const
from pumpctl.services.service import Service

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from pumpctl.services.service import Board

_POLL_MS = const(5)
_STALLED_MS = const(4000)


class Link(Service):
    def __init__(self, board: "Board") -> None:
        super().__init__(board)
        self.trouble = "starting"
        self.silences = 0  # requests in a row that nobody answered. Its users keep the count
        self.on_stall: Any = None
        board.link = self

    def is_up(self) -> bool:
        return not self.trouble

    def addresses(self) -> tuple[str, str, str, str]:
        """Its own, the mask, the gateway's and the name server's."""
        raise NotImplementedError

    def write(self, stream: "Any", data: bytes) -> int | None:
        """On an rp2 whose network memory is full, any write outlasts the watchdog. Only a timer
        runs meanwhile, and it calls `on_stall`."""
        if not self.on_stall:
            return stream.write(data)
        timer = Timer(-1, mode=Timer.ONE_SHOT, period=_STALLED_MS, callback=self.on_stall)
        try:
            return stream.write(data)
        finally:
            timer.deinit()


class Deadline:
    def __init__(self, seconds: int) -> None:
        self._end = time.ticks_add(time.ticks_ms(), seconds * 1000)

    def pause(self) -> int:
        """What to yield while waiting for a peer. Raises once the time is up."""
        if time.ticks_diff(self._end, time.ticks_ms()) <= 0:
            raise OSError(errno.ETIMEDOUT)
        return _POLL_MS
