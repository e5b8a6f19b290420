"""Run the whole loop, console and drivers included, with the heap locked."""

import json
import sys

import micropython
import still_board

given = json.loads(sys.stdin.readline())
still_board.install(given["signals"])
still_board.mount(still_board.Flash(32))

import pumpctl.control.level  # noqa: F401, ahead of the rest for the sake of a 32-bit stack
from pumpctl.app import App
from pumpctl.station.status import status
from pumpctl.store import settings

settings.save(given["settings"])
watchdog = still_board.Watchdog()
app = App(watchdog, "a", "power")
assert app.board.station, app.board.fault or app.board.leaving


def scan(count):
    for _ in range(count):
        app.run_once()


scan(2000)
# Saving the run hours is a change; the scans between two such saves are what is measured.
app.board.station.controller._checkpoint.armed = False
# So is the test of a reading that stands still under running pumps.
app.board.station.controller.level.probes._timer.start(2_000_000)
before = watchdog.feeds
micropython.heap_lock()
scan(10_000)
micropython.heap_unlock()
print(json.dumps([watchdog.feeds - before, status(app.board.station, "")]))
