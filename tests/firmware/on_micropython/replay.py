"""Feed recorded inputs to the control core as a board gets it, and print its events."""

import json
import sys

import still_board

still_board.install({})  # the linker joins the core with the drivers

from pumpctl.station import Controller, Inputs, Setpoints

given = json.loads(sys.stdin.readline())
inputs = Inputs(given["control"]["pumps"])
controller = None
for elapsed_ms, inputs.levels, inputs.contacts in given["steps"]:
    controller = controller or Controller(Setpoints(given["control"]), inputs)
    controller.step(elapsed_ms)
print(json.dumps([controller.events, controller.remember()]))
