"""Short runs and pauses that decide what the witnesses leave open."""

from pumpctl import const
from pumpctl.control.clock import LONGEST_TIMER_MS, Clock, Timer
from pumpctl.control.floats import Floats
from pumpctl.control.gauge import CLEARLY_MM, MOVED_MM, STILL, Gauge
from pumpctl.control.setpoints import Setpoints

_RUN_MS = const(300_000)
_LEAST_WAIT_MS = const(12_000)
_STILL_MS = const(900_000)
_BRIM_MM = const(15)
_BRIM_DRAW_MM = const(50)


class Trials:
    def __init__(self, clock: Clock, setpoints: Setpoints) -> None:
        self.pumping = False  # although the low float is down
        self.pausing = 0  # to test the sensor: how many motors turned before
        self._setpoints = setpoints
        self._tie = Timer(clock)
        self._wait_ms = self._fill_ms = 0
        self._stillness = Timer(clock)
        self._turning = self._level = self._passes = 0
        self._compared: tuple[int, int] | None = None
        self.wait_for_low_float()

    def note_fill(self, fill_ms: int) -> None:
        """A float that sticks up cuts one filling short, so the one before still counts."""
        self._fill_ms = max(fill_ms, self._fill_ms // 2)

    def wait_for_low_float(self) -> None:
        """With any inflow, a sound one lifts again while the pumps rest. A slow inflow takes
        longer over that, and leaves more time too."""
        setpoints = self._setpoints
        rise_ms = self._fill_ms // (setpoints.start[0] - setpoints.stop[0]) * CLEARLY_MM
        self._wait_ms = max(setpoints.min_off, _LEAST_WAIT_MS, min(rise_ms, _STILL_MS))
        self.pumping = False
        self._tie.start(self._wait_ms)

    def is_at_top(self, gauge: Gauge) -> bool:
        """It may read beyond the overflow level, but no water stands there."""
        return gauge.at_least(self._setpoints.top(gauge.index) - _BRIM_MM)

    def is_at_brim(self, gauge: Gauge) -> bool:
        return gauge.within(self._setpoints.top(gauge.index), _BRIM_MM)

    def pump_past_low_float(self, gauge: Gauge | None, is_a_tie: bool) -> bool:
        """The low float is down, and nothing has shown that it is stuck.

        A reading that creeps up may be drift, so it is believed only at the brim. On a tie, a run
        may move the other witness. If none does, they come ever more seldom.
        """
        if gauge:
            brim = self._setpoints.top(gauge.index) - _BRIM_MM
            from_level = brim - _BRIM_DRAW_MM if self.pumping else brim
            if gauge.at_least(from_level) and not gauge.at_least(brim + 2 * _BRIM_MM):
                self.pumping = True
                return True
        if not is_a_tie:
            self.pumping = False
        elif not self._tie.running():
            self.pumping = not self.pumping
            if not self.pumping:
                self._wait_ms = min(self._wait_ms, LONGEST_TIMER_MS // 4) * 4
            self._tie.start(_RUN_MS if self.pumping else self._wait_ms)
            self._tie.wake_at_end()
        return self.pumping

    def follow_pumps(self, turning: int, level: int) -> None:
        if self.pausing and turning < self.pausing:
            self._stillness.start(self._setpoints.pumping_ms(level, 3 * MOVED_MM, 1))
            self._stillness.wake_at_end()
        else:
            self._passes *= bool(turning)
            self._watch_from(level)
        self._turning = turning

    def _watch_from(self, level: int) -> None:
        """After each test that the sensor passes, the next comes twice as late."""
        wait_ms = max(_STILL_MS, self._setpoints.pumping_ms(level, 20 * MOVED_MM, 1))
        self.pausing, self._level = 0, level
        self._stillness.start(min(wait_ms << self._passes, LONGEST_TIMER_MS))
        self._stillness.wake_at_end()

    def watch_for_stillness(self, gauge: Gauge | None, floats: Floats) -> None:
        """A reading that stands while pumps run may be right: the inflow may equal their flow. If
        so, it rises when one of them pauses."""
        if not gauge:
            self.pausing = 0
        elif self.pausing and not gauge.within(self._level, MOVED_MM):
            self._passes = min(self._passes + 1, 8)
            self._watch_from(gauge.level)
        elif not self._stillness.running():
            if self.pausing and self._turning < self.pausing:
                self.pausing = 0
                gauge.judge(STILL)
            elif gauge.within(self._level, MOVED_MM) and self._may_pause(gauge, floats):
                self.pausing = self._turning
            else:
                self._watch_from(gauge.level)

    def _may_pause(self, gauge: Gauge, floats: Floats) -> bool:
        """Not while the well is known to be high, or where the reading could rise no further."""
        setpoints = self._setpoints
        if gauge.at_least(setpoints.high):
            at_top = gauge.within(setpoints.top(gauge.index), CLEARLY_MM)
            return floats.has_high and not (floats.high.up or at_top)
        return not floats.high.up or floats.high.stuck

    def compare(self, first: Gauge, second: Gauge) -> None:
        """Of two sensors, one that stands while the other travels is stuck."""
        marks = self._compared
        if (
            marks
            and first.within(marks[0], 3 * CLEARLY_MM)
            and second.within(marks[1], 3 * CLEARLY_MM)
        ):
            return
        if marks:
            for gauge in (first, second):
                at_top = gauge.at_least(self._setpoints.top(gauge.index) - CLEARLY_MM)
                if gauge.within(marks[gauge.index], MOVED_MM) and not at_top:
                    gauge.judge(STILL)
        self._compared = first.level, second.level
        self.compare(first, second)
