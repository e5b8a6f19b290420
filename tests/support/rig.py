"""A control core whose inputs are set by hand."""

import json

from pumpctl.control import inputs as bits
from pumpctl.control.alarms import full_name
from pumpctl.control.controller import Controller
from pumpctl.control.inputs import Inputs
from pumpctl.control.setpoints import Setpoints
from pumpctl.store import events
from support.plants import PROTECTED, station_of
from wetwell.sim.runner import quiet_readings
from wetwell.sim.scenario import scenario_of

# The plain station, in mm. With two pumps the second starts at 1700, and high is 1900.
LOW, STOP, START, SECOND, HIGH = 500, 700, 1500, 1700, 1900
DAY = 86_400
# With a low float, a reading that stands for long is tested by a run, and this one never moves.
NO_LOW_FLOAT = ["high_float", "running", "trip"]


class Rig:
    """Contactors follow their relays, unless they are listed as dead or welded."""

    def __init__(self, inputs=PROTECTED, tables=None, damping_ms=0, **control):
        station = station_of(control=control, board={"inputs": inputs}, **tables or {})
        self.control = scenario_of(station).control
        self.control["damping"] = damping_ms  # its levels move faster than any water
        self.inputs = Inputs(station.pumps.count)
        self.inputs.levels = [1000 if n < len(self.control["sensors"]) else None for n in (0, 1)]
        self.dead, self.welded = set(), set()
        self.log, self.now, self.may_fail = [], 0, False
        self.reboot(None)
        self.wait(20)

    def reboot(self, memory):
        self.core = Controller(Setpoints(self.control), self.inputs)
        self._stepped_on = [], [], []
        if memory:
            self.core.recall(json.loads(json.dumps(memory)))

    def wait(self, seconds, step=0.1):
        for _ in range(round(seconds / step)):
            self.now = round(self.now + step, 1)
            for pump in self.core.pumps:
                turns = (pump.on and pump.number not in self.dead) or pump.number in self.welded
                self.contact(bits.RUNNING, turns, pump.number)
            promised_quiet = self._promises_quiet(round(step * 1000))
            self.core.step(round(step * 1000))
            bands = [quiet_readings(self.core, gauge.index) for gauge in self.core.level.gauges]
            self._stepped_on = list(self.inputs.contacts), list(self.inputs.levels), bands
            assert self.may_fail or not self.core.failure, repr(self.core.failure)
            assert not (promised_quiet and self.core.events), "a simulator would skip this step"
            for event in self.core.events:
                assert events.unpack(events.pack(event, 0, 0, 0), "", "", 1)
                self.log.append((self.now, *event[:4]))
            self.core.events.clear()
        return self

    def _promises_quiet(self, elapsed_ms):
        clock, (contacts, levels, bands) = self.core.clock, self._stepped_on
        in_band = all(
            new == old or (None not in (new, old) and abs(new - old) < 30 and low <= new < high)
            for (low, high), new, old in zip(bands, self.inputs.levels, levels, strict=False)
        )
        return in_band and contacts == self.inputs.contacts and clock.now + elapsed_ms < clock.wake

    def sensor(self, mm, then_wait=0.1, index=0):
        """At once, however far. None is no signal."""
        self.inputs.levels[index] = mm
        return self.wait(then_wait)

    def ramp(self, mm, seconds):
        first, steps = self.inputs.levels[0], round(seconds * 2)
        for step in range(1, steps + 1):
            self.inputs.levels[0] = round(first + (mm - first) * step / steps)
            self.wait(0.5, 0.5)
        return self

    def flip(self, bit, on=True):
        """A float, and the time that it takes to count."""
        return self.contact(bit, on).wait(2.3)

    def level(self, mm, then_wait=0.2):
        """In steps that are not impossible jumps."""
        while (gap := mm - self.inputs.levels[0]) != 0:
            self.inputs.levels[0] += max(-250, min(250, gap))
            self.wait(0.1)
        return self.wait(then_wait)

    def contact(self, bit, on=True, pump=0):
        self.inputs.contacts[pump] = self.inputs.contacts[pump] & ~bit | bit * on
        return self

    def cycle(self, run_s=60, rest_s=300):
        self.level(START, run_s).level(STOP, rest_s)

    @property
    def on(self):
        return [pump.number for pump in self.core.pumps if pump.on]

    @property
    def alarms(self):
        return {
            full_name(group.pump, alarm.name)
            for group in self.core.alarms
            for alarm in group.known
            if group.active & alarm.bit
        }

    def said(self, kind):
        return [(pump, name) for _, what, pump, name, _ in self.log if what == kind]

    def times(self, kind):
        return [time for time, what, *_ in self.log if what == kind]
