"""How many pumps the level calls for."""

from pumpctl import const
from pumpctl.control.clock import LONGEST_TIMER_MS, Clock, Timer
from pumpctl.control.gauge import Gauge
from pumpctl.control.level import Level
from pumpctl.control.setpoints import Setpoints

_USUAL_FILL_MS = const(3_600_000)  # until one has been timed
_LONGEST_BLIND_RUN_MS = const(900_000)


def stages_up_to(stage: int) -> int:
    """The bits of this stage and of all below it. The first stage is 0."""
    return (2 << stage) - 1


class Stages:
    def __init__(self, clock: Clock, setpoints: Setpoints, level: Level) -> None:
        self.called = 0  # one bit for each stage
        self.count = 0
        self.cycles = 0
        self.blind = False  # the call is by the clock alone
        self.raised = 0  # every start and stop level, by so many millimetres
        self.empties = False  # the first stage is called anywhere above its stop level
        self._timed_run = Timer(clock)
        self._timed_pumps = 1
        self._patience = Timer(clock)  # with the stop float
        self._clock = clock
        self._setpoints = setpoints
        self._level = level
        # The last cycle that a witness began: how long the well filled, and how long it was pumped.
        self._fill_ms = self._run_ms = self._changed_s = 0
        self.usual_run_ms = self._expect_run_ms()

    def update(self, running: int, field_is_dead: bool) -> None:
        level = self._level
        if level.last_seen is not None or (0 < running != self._timed_pumps):
            self._time_draw_down(level.last_seen, running or 1)
        if level.dry:
            called = 0
        elif level.high:
            called, self.blind = stages_up_to(self._setpoints.pumps - 1), False
        elif level.gauge:
            called, self.blind = self._by_gauge(level.gauge), False
        elif level.floats.between and not field_is_dead:
            called, self.blind = self._by_floats(running), False
        else:
            called = self._by_time(field_is_dead)
        if called != self.called:
            if bool(called) != bool(self.called):
                self._time_cycle(bool(called))
            first_stage_released = self.called & ~called & 1
            self.cycles += first_stage_released
            self.called = called
            self.count = 0
            for stage in range(self._setpoints.pumps):
                self.count += called >> stage & 1
            self._clock.again()

    def above_stop(self) -> bool:
        gauge, between = self._level.gauge, self._level.floats.between
        if gauge:
            return gauge.at_least(self._setpoints.stop[0] + 1)
        return bool(between) and between[0].up and not between[0].stuck

    def _by_gauge(self, gauge: Gauge) -> int:
        setpoints = self._setpoints
        # Steps of the golden ratio spread the first start evenly over its band.
        lowered = setpoints.start_band and setpoints.start_band * (self.cycles * 618 % 1000) // 1000
        called = 0
        for stage in range(setpoints.pumps):
            bit = 1 << stage
            goes_on = self.called & bit or (self.empties and not stage)
            level = setpoints.stop[stage] + 1 if goes_on else setpoints.start[stage] - lowered
            if gauge.at_least(level + self.raised):
                called |= bit
            lowered = 0
        return called

    def _by_floats(self, running: int) -> int:
        """A lifted start float calls the stages below it too, in case one of theirs is stuck. The
        stop float ends the run; if it is stuck, a timer does."""
        between, called = self._level.floats.between, 0
        for stage in range(self._setpoints.pumps):
            switch = between[stage + 1]
            if switch.up and not switch.stuck:
                called = stages_up_to(stage)
            elif switch.moved and not switch.up and running:
                self._timed_run.stop()
                self._time_draw_down(self._setpoints.start[stage], running)
        stop = between[0]
        # Where there is a second pump, it first takes over from one that may be blocked.
        waiting = running > 0 and stop.up and not (called or stop.stuck)
        runs = 3 * min(self._setpoints.pumps, 2)
        if self._patience.held(waiting, min(self.usual_run_ms, LONGEST_TIMER_MS // runs) * runs):
            stop.stuck = True
            self._clock.again()
        goes_on = self._timed_run.running() if stop.stuck else stop.up
        return called | self.called if goes_on else called

    def _by_time(self, field_is_dead: bool) -> int:
        """With no level: finish the run. If no float can call the next, repeat the last cycle."""
        floats = self._level.floats
        if floats.high.up and floats.has_low:  # it is stuck, so it waives no limit
            return stages_up_to(self._setpoints.pumps - 1)
        if self.called:
            return self.called if self._timed_run.running() else 0
        if field_is_dead or (floats.has_high and floats.has_low and not floats.low.stuck):
            fills = 1 if field_is_dead or self.blind else 3  # the high float gets its chance first
            if self._clock.reached(
                self._changed_s + fills * (self._fill_ms or _USUAL_FILL_MS) // 1000
            ):
                self.blind = True
                self._timed_run.start(min(self._run_ms or self.usual_run_ms, _LONGEST_BLIND_RUN_MS))
                self._timed_pumps = 1
                return 1
        return 0

    def _time_cycle(self, now_called: bool) -> None:
        seconds = self._clock.seconds()
        lasted_ms = min(seconds - self._changed_s, LONGEST_TIMER_MS // 1000) * 1000
        self._changed_s = seconds
        if self.blind:
            if self._level.dry:  # it came too soon
                self._fill_ms = min(self._fill_ms or _USUAL_FILL_MS, LONGEST_TIMER_MS // 6) * 2
        elif not now_called:
            self._run_ms = lasted_ms
        elif self._run_ms:
            self._fill_ms = lasted_ms
            self._level.trials.note_fill(lasted_ms)
            if not self._level.gauge:
                self.usual_run_ms = self._expect_run_ms()

    def _expect_run_ms(self) -> int:
        """Of one pump from start to stop, against the inflow that last filled the well."""
        setpoints = self._setpoints
        top = setpoints.start[0] if self._level.floats.between else setpoints.high
        dry_ms = setpoints.pumping_ms(top, top - setpoints.stop[0], 1)
        if self._fill_ms * 9 <= dry_ms * 10:  # unknown, or near the pump's own flow
            return min(dry_ms, LONGEST_TIMER_MS // 10) * 10
        return dry_ms * self._fill_ms // (self._fill_ms - dry_ms)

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
