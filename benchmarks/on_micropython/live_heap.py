"""Print the heap that the compiled firmware keeps, with a station and a broker session running.

It is linked with the firmware. It and the bench's stand-ins are left out of the count.
"""

import gc
import sys

import machine

sys.modules["chip_link"].tell("main")  # so that the bench hurries, as it does for main.py
with open("/main.py") as file:
    source = file.read()  # a board compiles it straight from the file
gc.collect()
before = gc.mem_alloc()
from boot import relays_off  # noqa: F401

stub = compile(source, "main.py", "exec")
from pumpctl.app import App

app = App(machine.WDT(8000), "a", "power")
board = app.board
while not (board.healthy and all(pump.on for pump in board.station.controller.pumps)):
    app.run_once()
while board.link and board.link_state() != "up":
    app.run_once()


def live() -> int:
    gc.collect()
    return gc.mem_alloc() - before


console = board.services[0]
console.load_commands()
attended = live()
console.load_commands().answer({"do": "part", "index": 0, "data": ""})  # its names stay for good
console.forget_commands()  # as when the laptop has gone
print([live(), attended])
