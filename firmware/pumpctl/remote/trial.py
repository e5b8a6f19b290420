"""New network settings are kept only once they have reached the broker.

Until then they are in memory alone, so a power cut brings the old ones back too.
"""

import os

from pumpctl import const
from pumpctl.service import Service
from pumpctl.store import settings

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from pumpctl.board import Board
    from pumpctl.service import Steps
    from pumpctl.store.settings import Settings

PATIENCE_S = const(180)
_REPLY_MS = const(2000)


class Trial(Service):
    NAME = "trial"

    def __init__(self, board: "Board", old: "Settings", new: "Settings") -> None:
        super().__init__(board)
        self._old, self._new = old, new

    def work(self) -> "Steps":
        board = self.board
        assert board.station
        yield _REPLY_MS
        reached = False
        if not self.failures:  # else the flash has refused them
            board.new_settings = self._new
            for _ in range(PATIENCE_S):
                yield 1000
                if reached := board.link_state() == "up":
                    break
        if settings.load() != self._old:
            return  # others have come over USB meanwhile
        if reached:
            settings.save(self._new)
            board.station.retune(self._new)
            self._remove_old_certificates()
        else:
            board.new_settings = self._old
            board.station.controller.announce("undone", 0, "", 0)

    def _remove_old_certificates(self) -> None:
        for name in os.listdir("/"):
            if name.startswith("ca-") and name != "ca-%d.txt" % self._new["mqtt"]["files"]:
                os.remove("/" + name)
