"""Firmware that has scanned for three seconds becomes the one that the board boots.

Firmware that came from afar must also reach the broker again, see a pump through a run, and
take a command: a broker acknowledges even what it drops.
"""

import os
import time

from pumpctl import const
from pumpctl.base.borrow import borrow
from pumpctl.control.clock import SCAN_MS
from pumpctl.services.service import Service
from pumpctl.store.saved import DISCARDED

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from pumpctl.services.service import Steps

BROKER_S = const(600)
RUN_S = const(1800)  # a flood station may need no pump for months
COMMAND_S = const(86_400)  # the PC may have gone before the well was low
_RESCUE_MS = const(120_000)
_LONGEST_WAIT_S = const(3600)
_HEALTHY_SCANS = const(30)
_FOLDER = const(0x4000)


class Proving(Service):
    NAME = "proving"

    def work(self) -> "Steps":
        """The spare slot goes too, so that its blocks share the flash's wear."""
        board = self.board
        for _ in range(_HEALTHY_SCANS):
            yield SCAN_MS
        names = os.listdir("/")
        if board.on_trial and "update" in names:
            starts = self._starts()
            if not (yield from self._comes_true(lambda: board.link_state() == "up", BROKER_S)):
                board.leaving = "crash no_report"
                return
            yield from self._until_a_run_ends(starts)
            if not (yield from self._comes_true(board.was_commanded, COMMAND_S)):
                board.leaving = "crash no_command"
                return
        is_being_copied = "update" in names and "tried" not in names
        spare = () if is_being_copied else ("update", "a" if board.slot == "b" else "b")
        try:
            if board.on_trial:
                os.rename("/tried", "/slot")
            for name in spare + ("tried", "cause", DISCARDED):
                if name in os.listdir("/"):
                    yield from erase("/" + name)
        except OSError:
            board.fault = "flash_failing"
        board.healthy = True
        if board.cause == "rescue":
            yield _RESCUE_MS
            board.leaving = "abandoned"

    def _starts(self) -> int:
        station = self.board.station
        return sum(pump.starts for pump in station.controller.pumps) if station else 0

    def _until_a_run_ends(self, starts: int) -> "Steps":
        """Firmware that crashes at each start must still have the old one behind it."""
        station = self.board.station
        for _ in range(RUN_S):
            if not station or (self._starts() > starts and not station.controller.running):
                return
            yield 1000

    def _comes_true(self, condition: "Callable[[], bool]", seconds: int) -> "Steps":
        """It has until the well is low, too, since its failure means a restart."""
        ends = time.ticks_add(time.ticks_ms(), seconds * 1000)
        while time.ticks_diff(ends, time.ticks_ms()) > 0:
            if condition():
                return True
            yield 1000
        if station := self.board.station:
            wait = borrow("pumpctl.services.quiet").until_the_well_is_low
            yield from wait(station.controller, _LONGEST_WAIT_S)
        return condition()


def erase(path: str) -> "Steps":
    """One file between any two scans."""
    if os.stat(path)[0] & _FOLDER:
        for name in os.listdir(path):
            yield from erase(path + "/" + name)
        os.rmdir(path)
    else:
        os.remove(path)
    yield SCAN_MS
