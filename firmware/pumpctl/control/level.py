"""Knowing the level, when any sensor or float may be wrong.

The explanation with the fewest faults is believed. A witness that moves as the pumps and the
inflow say it should outranks one that stands still. Where that does not decide, `trials` does.
"""

from pumpctl import const
from pumpctl.control import alarms
from pumpctl.control.clock import Clock, Timer
from pumpctl.control.floats import DEBOUNCE_MS, Floats
from pumpctl.control.gauge import CLEARLY_MM, LOST, MOVED_MM, STARTING, STILL, Gauge
from pumpctl.control.inputs import HIGH_FLOAT_UP, Inputs
from pumpctl.control.setpoints import Setpoints
from pumpctl.control.trials import Trials

_SWITCHING_BAND_MM = const(300)  # a tilt float may drop this far below where it lifts
_SPILLING_MM = const(5)  # a spilling well stands at its overflow, not above it
_POND_MS = const(60_000)  # in a pond, the pumps take longer than this to move the level clearly
_LIFTS_AT_BRIM = const(4)
_NAMES_A_FLOAT = alarms.HIGH_FLOAT | alarms.LOW_FLOAT | alarms.STOP_FLOAT | alarms.START_FLOAT


class Level:
    def __init__(self, clock: Clock, setpoints: Setpoints, contacts: int) -> None:
        self.gauges = [Gauge(clock, index) for index in range(len(setpoints.sensors))]
        self.gauge: Gauge | None = None  # the one in use
        self.floats = Floats(clock, setpoints, contacts)
        self.trials = Trials(clock, setpoints)
        self.high = False
        self.dry = False
        self.disputed = False  # the gauge cannot be metered by
        self.is_known_low = False  # after a clean-out, whatever the high float says
        self.last_seen: int | None = None  # for one scan: where a timed run counts from
        self.faults = 0
        self._setpoints = setpoints
        self._turning = 0
        self._coasting = Timer(clock)  # a float may still report what the pumps did
        self._low_float_lives = False  # it has lifted while the high float was up
        self._rest_level = self._lifts_at_brim = 0
        self._drowned: Gauge | None = None
        self._crest = 0

    def update(self, inputs: Inputs, elapsed_ms: int, field_is_dead: bool) -> None:
        floats, contacts = self.floats, inputs.contacts[0]
        self.last_seen = None
        self.faults = 0
        for each in self.gauges:
            each.update(inputs.levels[each.index], elapsed_ms)
        ignores_high = field_is_dead or self.is_known_low
        if floats.follow(contacts & ~HIGH_FLOAT_UP if ignores_high else contacts):
            self._hear_floats()
        gauge = self._choose_gauge()
        self.high, self.dry, self.disputed = bool(self._drowned), False, False
        if gauge:
            self._read_gauge(gauge)
        if floats.high.up or not floats.low.up or self.trials.pumping:
            self._weigh_floats(gauge)
        if (gauge and self._turning) or self.trials.pausing:
            self.trials.watch_for_stillness(gauge, floats)
        self._raise_alarms()

    def follow_pumps(self, turning: int) -> None:
        """To be told whenever the number of turning motors changes."""
        self._turning = turning
        self._coasting.start(2 * DEBOUNCE_MS)
        self._rest_level = self.gauge.level if self.gauge else 0
        self.trials.follow_pumps(turning, self._rest_level)

    def forgive(self) -> None:
        self._trust_floats()
        for gauge in self.gauges:
            gauge.forgive()

    def _trust_floats(self) -> None:
        self._low_float_lives = False
        for switch in self.floats.ladder:
            switch.stuck, switch.mark = False, None

    def _hear_floats(self) -> None:
        """A float that moves is sound, and the water is at its level."""
        floats, setpoints = self.floats, self._setpoints
        pumping = bool(self._turning or self._coasting.left())
        high, low = floats.high, floats.low
        high_was_stuck, low_was_stuck = high.stuck, low.stuck
        floats.judge_by_order()
        if high.moved:
            self._low_float_lives, high.mark = False, None
            if not (high.up or high_was_stuck) and pumping:
                self._hear_high_float_drop()
        if low.moved:
            self._drowned = low.mark = None
            if low.up:
                self._low_float_lives = high.up
                if not (low.confirmed or low_was_stuck or self._may_be_spilling()):
                    self._contradict_gauge(setpoints.low)
            else:
                self._hear_low_float_drop(pumping)
        for gauge in self.gauges:
            if high.moved or low.moved:
                gauge.agree(setpoints.high if high.moved else setpoints.low)

    def _may_be_spilling(self) -> bool:
        """A sensor that is set aside there could never move to clear itself. So the low float must
        lift again and again to outrank it."""
        gauge = self.gauge
        at_brim = gauge is not None and gauge.within(self._setpoints.top(gauge.index), CLEARLY_MM)
        self._lifts_at_brim = self._lifts_at_brim + 1 if at_brim else 0
        return 0 < self._lifts_at_brim <= _LIFTS_AT_BRIM

    def _hear_high_float_drop(self) -> None:
        self.last_seen = self._setpoints.high
        self.floats.low.stuck |= not self.floats.low.up
        if not self.floats.high.confirmed:
            self._contradict_gauge(self._setpoints.high)

    def _hear_low_float_drop(self, pumping: bool) -> None:
        gauge, floats = self.gauge, self.floats
        if gauge and not pumping and gauge.at_least(self._setpoints.low + CLEARLY_MM):
            floats.low.stuck = True  # nothing has lowered the water
        elif gauge and not floats.high.up and self.trials.is_at_brim(gauge):
            gauge.judge(STILL)  # both floats say that the pumps have
        floats.high.stuck |= self._low_float_lives
        self.trials.wait_for_low_float()

    def _contradict_gauge(self, level: int) -> None:
        gauge = self.gauge
        if gauge and gauge.is_fresh() and not gauge.within(level, CLEARLY_MM):
            gauge.contradict(level)

    def _choose_gauge(self) -> Gauge | None:
        chosen = spare = None
        for gauge in self.gauges:
            if gauge.is_sound():
                chosen = chosen or gauge
            elif gauge.state != STARTING:
                self.faults = alarms.LEVEL_SENSOR
                spare = spare or (gauge if gauge.is_usable() else None)
        chosen = chosen or spare
        if chosen is not self.gauge and self.gauge:
            self._lose(self.gauge, chosen)
        if chosen:
            self._drowned = None
        self.gauge = chosen
        return chosen

    def _lose(self, gauge: Gauge, successor: Gauge | None) -> None:
        """What that sensor alone said against a float no longer counts."""
        if not (successor or gauge.state == STILL) and self.last_seen is None:
            self.last_seen = gauge.level
            rising = self.high and gauge.level > self._crest - CLEARLY_MM
            if rising and gauge.state == LOST and self._may_drown(gauge):
                self._drowned = gauge
        high, low = self.floats.high, self.floats.low
        if gauge.erratic:
            self._trust_floats()
        high.stuck &= high.up
        low.stuck &= not low.up
        high.mark = low.mark = None

    def _may_drown(self, gauge: Gauge) -> bool:
        """An ultrasonic sensor fails when water enters its blind zone. A sound float would tell."""
        floats = self.floats
        told = floats.has_high and (floats.high.up or not floats.high.stuck)
        return bool(self._setpoints.sensors[gauge.index]["goes_blind"]) and not told

    def _read_gauge(self, gauge: Gauge) -> None:
        setpoints, floats = self._setpoints, self.floats
        self.high = gauge.at_least(setpoints.high)
        self.dry = not gauge.at_least(setpoints.low + 1)
        if self.high:
            if not self._crest or gauge.at_least(self._crest + CLEARLY_MM // 2):
                self._crest = gauge.level
                gauge.wake_at(self._crest + CLEARLY_MM // 2)
            if gauge.at_least(setpoints.overflow - _SPILLING_MM):
                self.faults |= alarms.OVERFLOW
            if floats.has_high and not floats.high.up:
                floats.high.stuck |= gauge.at_least(setpoints.high + CLEARLY_MM)
        else:
            self._crest = 0
            if self.dry and floats.has_low and floats.low.up:
                floats.low.stuck |= not gauge.at_least(setpoints.low - CLEARLY_MM)
        if len(self.gauges) > 1:
            self._compare_gauges(gauge)

    def _compare_gauges(self, gauge: Gauge) -> None:
        """If one reads high and the other does not, pump: down to `low` by the one in use."""
        other, high = self.gauges[1 - gauge.index], self._setpoints.high
        if other.is_sound():
            self.trials.compare(self.gauges[0], self.gauges[1])
            if other.at_least(high) and not gauge.at_least(high - CLEARLY_MM):
                self.faults |= alarms.LEVEL_SENSOR
                self.high = not self.dry

    def _weigh_floats(self, gauge: Gauge | None) -> None:
        high, low = self.floats.high, self.floats.low
        if gauge and high.up:
            self._weigh_high_float(gauge)
        if gauge and not (low.up or low.stuck):
            self._weigh_low_float(gauge)
        if high.up and not high.stuck:
            self.high, self.dry = True, False
            self.disputed = not high.confirmed
        if low.up or low.stuck:
            self.trials.pumping = False
        else:
            if self.trials.pump_past_low_float(gauge, self._is_a_tie()):
                self.high, self.dry = True, False
            else:
                self.dry = True
            self.disputed |= not low.confirmed

    def _is_a_tie(self) -> bool:
        """The low float is down, and another witness stands at high water."""
        for gauge in self.gauges:
            if gauge.state == STILL and self.trials.is_at_brim(gauge):
                return True
        high = self.floats.high
        return high.up and not (self._low_float_lives or high.stuck)

    def _weigh_high_float(self, gauge: Gauge) -> None:
        """It is stuck if the sensor falls well below where the float lifted."""
        setpoints, high = self._setpoints, self.floats.high
        if high.mark is None:
            high.set_mark(min(gauge.level, setpoints.high))
            above = gauge.at_least(setpoints.high - CLEARLY_MM)
            high.confirmed = above and not (
                high.moved and gauge.level > setpoints.high + CLEARLY_MM
            )
        if not high.stuck:
            fallen_mm = high.outrun(gauge)
            if self.dry and self._is_pond():
                fallen_mm = high.passed_mm
            high.stuck = fallen_mm >= (2 * MOVED_MM if self.dry else _SWITCHING_BAND_MM)
        elif self.dry and not self._turning and not gauge.at_least(self._rest_level - MOVED_MM):
            high.stuck, high.mark = False, None  # no water falls with the pumps off
            gauge.contradict(setpoints.high)

    def _is_pond(self) -> bool:
        """There, the pumps move the level no faster than a sensor drifts."""
        setpoints = self._setpoints
        return setpoints.pumping_ms(setpoints.high, MOVED_MM, setpoints.max_running) > _POND_MS

    def _weigh_low_float(self, gauge: Gauge) -> None:
        """It is stuck if the sensor rises well above where the float dropped."""
        setpoints, high, low = self._setpoints, self.floats.high, self.floats.low
        if low.mark is None:
            low.set_mark(max(gauge.level, setpoints.low))
            low.confirmed = not gauge.at_least(setpoints.low + CLEARLY_MM + 1)
        near_high = gauge.at_least(setpoints.high - CLEARLY_MM)
        low.stuck = low.outrun(gauge) >= (CLEARLY_MM if near_high else _SWITCHING_BAND_MM)
        low.stuck |= near_high and high.up and high.confirmed and not high.stuck

    def _raise_alarms(self) -> None:
        floats = self.floats
        if self.high:
            self.faults |= alarms.HIGH_LEVEL
        if self.dry:
            self.faults |= alarms.LOW_LEVEL
        if floats.high.stuck:
            self.faults |= alarms.HIGH_FLOAT
        if floats.low.stuck:
            self.faults |= alarms.LOW_FLOAT
        for switch in floats.between:
            if switch.stuck:
                self.faults |= (
                    alarms.STOP_FLOAT if switch is floats.between[0] else alarms.START_FLOAT
                )
        if floats.out_of_order and not self.faults & _NAMES_A_FLOAT:
            self.faults |= alarms.FLOAT_ORDER
