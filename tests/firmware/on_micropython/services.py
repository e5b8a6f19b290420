"""Run the loop beside services that misbehave, and print what came of it."""

import json
import sys

import still_board

given = json.loads(sys.stdin.readline())
still_board.install({})
still_board.mount(still_board.Flash(32))

import errno
import time

from pumpctl.app import App
from pumpctl.base.decimals import decimal
from pumpctl.services.service import Service
from pumpctl.store import settings


class Failing(Service):
    NAME = "failing"
    turns = 0

    def work(self):
        self.turns += 1
        yield 0
        raise MemoryError


class Slow(Service):
    spent_ms = 0

    def work(self):
        while True:
            time.sleep_ms(300)
            self.spent_ms += 300
            yield 0


class Ticking(Service):
    def __init__(self, board, pause_ms):
        super().__init__(board)
        self.pause_ms, self.turns = pause_ms, 0

    def work(self):
        while True:
            self.turns += 1
            yield self.pause_ms


settings.save(given["settings"])
app = App(still_board.Watchdog(), "a", "power")
failing, slow = Failing(app.board), Slow(app.board)
app.board.services += [failing, slow]
while time.ticks_ms() < 600_000:
    app.run_once()
app.board.services.remove(slow)
eager, patient = Ticking(app.board, 1), Ticking(app.board, 40)
app.board.services += [eager, patient]
while time.ticks_ms() < 604_000:
    app.run_once()
result = {
    "patient_turns": patient.turns,
    "turns": failing.turns,
    "trouble": failing.trouble,
    "slow_ms": slow.spent_ms,
    "worst_scan_ms": app.board.station.worst_scan_ms,
    "modules": list(sys.modules),
    "errors": list(errno.errorcode.values()),
}
print(json.dumps(dict(result, decimals=json.dumps([decimal(10**20 + 1, 2), decimal(-5, 3)]))))
