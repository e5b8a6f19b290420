"""Print the microseconds that the core takes for a scan in which nothing changes."""

import json
import sys
import time

from pumpctl.control.controller import Controller
from pumpctl.control.inputs import RUNNING, Inputs
from pumpctl.control.setpoints import Setpoints

SCANS = 20_000


def measure(control: dict, level: int) -> float:
    inputs = Inputs(control["pumps"])
    inputs.levels[0] = level
    controller = Controller(Setpoints(control), inputs)
    for _ in range(1000):
        controller.step(100)
        inputs.contacts[1:] = [RUNNING * pump.on for pump in controller.pumps]
    rounds = []
    for _ in range(7):
        began = time.ticks_us()
        for _ in range(SCANS):
            controller.step(100)
        rounds.append(time.ticks_diff(time.ticks_us(), began) / SCANS)
    return sorted(rounds)[3]


control = json.load(sys.stdin)
print(json.dumps([measure(control, level) for level in (control["stop"][0], control["start"][-1])]))
