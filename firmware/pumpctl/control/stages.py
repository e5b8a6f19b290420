"""How many pumps the level calls for."""

from pumpctl.control.clock import LONGEST_TIMER_MS, Clock, Timer
from pumpctl.control.inputs import START_FLOAT_UP, STOP_FLOAT_UP
from pumpctl.control.level import Level
from pumpctl.control.setpoints import Setpoints
from pumpctl.control.witnesses import Float, Gauge


def stages_up_to(stage: int) -> int:
    """The bits of this stage and of all below it. The first stage is 0."""
    return (2 << stage) - 1


class Stages:
    def __init__(self, clock: Clock, setpoints: Setpoints, level: Level, contacts: int) -> None:
        self.called = 0  # one bit for each stage
        self.count = 0
        self.cycles = 0
        self.start_floats = []
        if "start_float" in setpoints.inputs:
            for stage in range(setpoints.pumps):
                self.start_floats.append(Float(clock, START_FLOAT_UP << stage, contacts))
        self._stop_float = Float(clock, STOP_FLOAT_UP, contacts)
        self._timed_run = Timer(clock)
        self._timed_pumps = 1
        self._clock = clock
        self._setpoints = setpoints
        self._level = level

    def update(self, contacts: int, running: int) -> None:
        level = self._level
        floats_up = self._read_floats(contacts) if self.start_floats else 0
        if level.last_seen is not None or (0 < running != self._timed_pumps):
            self._time_draw_down(level.last_seen, running or 1)
        if level.dry:
            called = 0
        elif level.high:
            called = stages_up_to(self._setpoints.pumps - 1)
        elif level.gauge:
            called = self._by_gauge(level.gauge)
        elif self.start_floats:
            called = floats_up | (self.called if self._stop_float.active else 0)
        else:
            called = self.called if level.has_high_float and self._timed_run.running() else 0
        if called != self.called:
            first_stage_released = self.called & ~called & 1
            self.cycles += first_stage_released
            self.called = called
            self.count = bin(called).count("1")
            self._clock.again()

    def above_stop(self) -> bool:
        gauge = self._level.gauge
        if gauge:
            return gauge.at_least(self._setpoints.stop[0] + 1)
        return bool(self._stop_float.active)

    def _by_gauge(self, gauge: Gauge) -> int:
        setpoints = self._setpoints
        # Steps of the golden ratio spread the first start evenly over its band.
        lowered = setpoints.start_band and setpoints.start_band * (self.cycles * 618 % 1000) // 1000
        called = 0
        for stage in range(setpoints.pumps):
            bit, start = 1 << stage, setpoints.start[stage]
            if gauge.at_least(setpoints.stop[stage] + 1 if self.called & bit else start - lowered):
                called |= bit
            lowered = 0
        return called

    def _read_floats(self, contacts: int) -> int:
        """A lifted start float calls the stages below it too, in case one of theirs is stuck."""
        self._stop_float.follow(contacts)
        called = 0
        for stage in range(len(self.start_floats)):
            switch = self.start_floats[stage]
            switch.follow(contacts)
            if switch.active:
                called = stages_up_to(stage)
        return called

    def _time_draw_down(self, level: int | None, pumps: int) -> None:
        """With no inflow, the pumps that run would be at the stop level when this timer ends."""
        setpoints, volume = self._setpoints, 0
        if left_ms := self._timed_run.left():
            before = self._timed_pumps
            volume = (left_ms + setpoints.stagger * (before - 1) // 2) * setpoints.flows[before]
        if level is not None:
            above_stop = setpoints.volume(level) - setpoints.volume(setpoints.stop[0])
            volume = max(volume, above_stop * 1000)
        # Their stops are staggered, so the first comes early.
        run_ms = volume // setpoints.flows[pumps] - setpoints.stagger * (pumps - 1) // 2
        self._timed_run.start(max(0, min(run_ms, LONGEST_TIMER_MS)))
        self._timed_pumps = pumps
