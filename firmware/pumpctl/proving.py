"""Firmware that has scanned for three seconds becomes the one that the board boots."""

import os

from pumpctl import const
from pumpctl.control.clock import SCAN_MS
from pumpctl.service import Service
from pumpctl.store.saved import DISCARDED

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from pumpctl.service import Steps

_HEALTHY_SCANS = const(30)
_FOLDER = const(0x4000)


class Proving(Service):
    NAME = "proving"

    def work(self) -> "Steps":
        """The spare slot goes too, so that its blocks share the flash's wear."""
        board = self.board
        for _ in range(_HEALTHY_SCANS):
            yield SCAN_MS
        try:
            if board.on_trial:
                os.rename("/tried", "/slot")
            for name in ("tried", "cause", DISCARDED, "a" if board.slot == "b" else "b"):
                if name in os.listdir("/"):
                    yield from _erase("/" + name)
        except OSError:
            board.fault = "the flash is failing"
        board.healthy = True


def _erase(path: str) -> "Steps":
    """One file between any two scans."""
    if os.stat(path)[0] & _FOLDER:
        for name in os.listdir(path):
            yield from _erase(path + "/" + name)
        os.rmdir(path)
    else:
        os.remove(path)
    yield SCAN_MS
