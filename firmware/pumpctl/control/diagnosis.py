"""Which witness is wrong, where one can be held against another. It is only advice: a wrong
answer here raises a wrong alarm and spoils the levels, but the guard keeps the well safe."""

from pumpctl import const
from pumpctl.control import witness as rules
from pumpctl.control.clock import Clock, Timer
from pumpctl.control.floats import Float, Floats
from pumpctl.control.gauge import CLEARLY_MM, MOVED_MM, Gauge
from pumpctl.control.setpoints import FLOAT_BAND_MM, Setpoints

_DRIFT_MS = const(180_000)  # a reading that takes longer to move by MOVED_MM may only be drifting
_APART_MM = const(300)


class Diagnosis:
    def __init__(self, clock: Clock, setpoints: Setpoints, floats: Floats) -> None:
        self._setpoints = setpoints
        self._floats = floats
        self._low_float_lives = False  # it has lifted while the high float stayed up
        self._mark: int | None = None  # the reading from which `_leaves_behind` counts
        self._travelled_mm = 0
        self._drift = Timer(clock)
        self._compared: tuple[int, int] | None = None

    def hear_floats(self, gauge: Gauge | None, pumping: bool) -> None:
        """One has moved. `pumping` is whether the pumps may have moved it."""
        setpoints, high, low = self._setpoints, self._floats.high, self._floats.low
        pumped_down = high.moved and pumping and not (high.up or high.doubt)
        if high.moved:
            self._compare(gauge, high, setpoints.high, pumped_down)
        if low.moved:
            self._compare(gauge, low, setpoints.low, low.up and not low.doubt)
        self._floats.judge_by_order()
        if pumped_down and not low.up:
            low.distrust(rules.STOOD_WHILE_THE_OTHER_MOVED)
        if low.moved and not low.up:
            if gauge and not pumping and gauge.at_least(setpoints.low + gauge.float_margin()):
                low.distrust(rules.DROPPED_WITHOUT_PUMPING)
            elif self._low_float_lives and not high.moved:
                high.distrust(rules.STOOD_WHILE_THE_OTHER_MOVED)
        if high.moved or low.moved:
            self._low_float_lives = high.up and low.up and not high.moved

    def _compare(self, gauge: Gauge | None, switch: Float, level: int, returned: bool) -> None:
        """A tilt float switches on and off at different levels. So the sensor must miss both."""
        differs = (
            gauge is not None and gauge.is_fresh() and not gauge.within(level, gauge.float_margin())
        )
        if gauge and differs and switch.disputed and returned:
            gauge.miss_a_float()
        switch.disputed = differs and switch.up == (switch is self._floats.high)
        self._mark = None

    def check_floats(self, gauge: Gauge) -> None:
        """Against the sensor."""
        setpoints, floats = self._setpoints, self._floats
        high, low = floats.high, floats.low
        is_high, is_low = gauge.at_least(setpoints.high), not gauge.at_least(setpoints.low + 1)
        if not high.up:
            if (
                is_high
                and floats.has_high
                and gauge.at_least(setpoints.high + gauge.float_margin())
            ):
                high.distrust(rules.MISSED_ITS_LEVEL)
        elif not high.doubt:
            if is_low and not low.up:
                high.distrust(rules.OUTVOTED)
            elif self._leaves_behind(gauge, -1, 2 * MOVED_MM if is_low else FLOAT_BAND_MM):
                high.distrust(rules.LEFT_BEHIND)
        if low.up:
            if (
                is_low
                and floats.has_low
                and not gauge.at_least(setpoints.low - gauge.float_margin())
            ):
                low.distrust(rules.MISSED_ITS_LEVEL)
        elif not low.doubt:
            if is_high and (high.up or not floats.has_high):
                low.distrust(rules.OUTVOTED)
            elif (high.doubt or not high.up) and self._leaves_behind(gauge, 1, FLOAT_BAND_MM):
                low.distrust(rules.LEFT_BEHIND)

    def _leaves_behind(self, gauge: Gauge, way: int, distance_mm: int) -> bool:
        """Whether the reading has gone so far up (1) or down (-1) from a float that has not
        followed, and too fast for drift. In a pond no water is that fast, so slow counts too."""
        setpoints, step = self._setpoints, way * MOVED_MM
        if self._mark is None:
            level = gauge.level
            self._mark = max(level, setpoints.low) if way > 0 else min(level, setpoints.high)
            self._travelled_mm = 0
            self._drift.start(_DRIFT_MS)
        while gauge.at_least(self._mark + step) == (way > 0):
            pumped_ms = setpoints.pumping_ms(setpoints.high, 3 * MOVED_MM, setpoints.max_running)
            counts = self._drift.left() or (way < 0 and pumped_ms > _DRIFT_MS)
            self._travelled_mm = self._travelled_mm + MOVED_MM if counts else 0
            self._mark += step
            self._drift.start(_DRIFT_MS)
        if self._travelled_mm < distance_mm:
            return False
        self._mark = None
        return True

    def check_sensors(self, first: Gauge, second: Gauge) -> None:
        """Of two, one that stands while the other travels is stuck."""
        marks = self._compared
        if marks and first.within(marks[0], _APART_MM) and second.within(marks[1], _APART_MM):
            return
        for gauge in (first, second):
            at_top = gauge.at_least(self._setpoints.top(gauge.index) - CLEARLY_MM)
            if marks and gauge.within(marks[gauge.index], MOVED_MM) and not at_top:
                gauge.distrust(rules.STOOD_BESIDE_THE_OTHER)
        self._compared = first.level, second.level
        self.check_sensors(first, second)  # to note how far each may move from its new mark

    def withdraw(self, gauge: Gauge) -> None:
        """What a sensor said against a float goes with it, unless it has only lost its signal."""
        self._mark = None
        for switch in (self._floats.high, self._floats.low):
            was_wrong = gauge.doubt > rules.NO_SIGNAL and switch.doubt > rules.MISSED_ITS_LEVEL
            if was_wrong or switch.doubt == rules.MISSED_ITS_LEVEL:
                switch.trust()
