"""Set the board's clock from a time server. Reports go out whether or not that works."""

from pumpctl import const
from pumpctl.base.borrow import borrow
from pumpctl.control.clock import SCAN_MS
from pumpctl.services.service import Service

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from pumpctl.services.service import Board, Steps

_GOOD_MS = const(21_600_000)
_RETRY_MS = const(600_000)


class Timekeeper(Service):
    NAME = "time"

    def __init__(self, board: "Board", settings: "dict[str, Any]") -> None:
        super().__init__(board)
        self._server = settings["ntp"]

    def work(self) -> "Steps":
        board = self.board
        assert board.link and board.station
        while True:
            while not board.link.is_up():
                yield SCAN_MS
            try:
                time = yield from borrow("pumpctl.net.udp").unix_time(self._server, board.link)
                board.station.record.set_time(time)
                board.has_time, self.trouble = True, ""
            except Exception:
                board.has_time, self.trouble = False, "no_time"
            yield _GOOD_MS if board.has_time else _RETRY_MS
