"""A clock that jumps whenever the PC and its one board are both asleep."""

import threading
import time

from wetwell.base.clock import Clock


class SharedClock(Clock):
    def __init__(self):
        self.boards = []
        self._skipped_s = self._pc_wakes = 0
        self._woken = threading.Event()

    def now(self):
        return time.monotonic() + self._skipped_s

    def sleep(self, seconds):
        wakes = self._pc_wakes = self.now() + seconds
        if not self.boards:
            self._skipped_s += seconds
        while (left_s := wakes - self.now()) > 0:
            self._woken.wait(left_s)
            self._woken.clear()

    def board_sleeps_until(self, due):
        """Among several boards, one cannot tell that the others are asleep."""
        if len(self.boards) == 1 and (idle_s := min(due, self._pc_wakes) - self.now()) > 0:
            self._skipped_s += idle_s
            if self._pc_wakes <= due:
                self._woken.set()


CLOCK = SharedClock()
