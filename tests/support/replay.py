"""Record what the plain core is given in a run, and hold real MicroPython to the same decisions."""

import json

import pytest

from pumpctl.control.controller import Controller
from support.micropython import on_micropython
from wetwell.sim.runner import Simulation


def assert_micropython_agrees(scenario, firmware):
    steps, announced = [], []
    step = Controller.step

    def recording(self, elapsed_ms):
        steps.append((elapsed_ms, list(self.inputs.levels), list(self.inputs.contacts)))
        step(self, elapsed_ms)
        announced.extend(event for event in self.events if event[0] != "boot")

    simulation = Simulation(scenario)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Controller, "step", recording)
        patch.setattr(Simulation, "_skim", lambda self, *_: self.site.well.scan())  # hides scans
        simulation.run()
    replayed = on_micropython("replay.py", {"control": scenario.control, "steps": steps}, firmware)
    assert replayed == json.loads(json.dumps([announced, simulation.controller.remember()]))
