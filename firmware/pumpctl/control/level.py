"""Knowing the level: the sensor and the two floats are three witnesses.

When two clearly disagree the core does what is safe, and sets neither aside until the third,
or a float's own movement, decides.
"""

from pumpctl import const
from pumpctl.control import alarms
from pumpctl.control.clock import Clock
from pumpctl.control.inputs import HIGH_FLOAT_UP, LOW_FLOAT_DOWN, Inputs
from pumpctl.control.setpoints import Setpoints
from pumpctl.control.witnesses import LOST, OUTVOTED, TRUSTED, Float, Gauge

CLEARLY_MM = const(100)
_BRIM_MM = const(5)  # a spilling well stands at its overflow, not above it


class Level:
    def __init__(self, clock: Clock, setpoints: Setpoints, contacts: int) -> None:
        self.gauges = [Gauge(clock, index) for index in range(len(setpoints.sensors))]
        self.gauge: Gauge | None = None  # the one in use
        self.high = False
        self.dry = False
        self.disputed = False  # the gauge cannot be metered by
        self.last_seen: int | None = None  # for one scan: where a timed run counts from
        self.faults = 0
        self.has_high_float = "high_float" in setpoints.inputs
        self.has_low_float = "low_float" in setpoints.inputs
        self.has_floats = self.has_high_float or "start_float" in setpoints.inputs  # to start on
        self._setpoints = setpoints
        self._clock = clock
        self._high_float = Float(clock, HIGH_FLOAT_UP, contacts)
        self._low_float = Float(clock, LOW_FLOAT_DOWN, contacts)
        self._floats = self._high_float, self._low_float
        self._contacts = 0
        self._drowned: Gauge | None = None
        self._crest = 0

    def update(self, inputs: Inputs, elapsed_ms: int) -> None:
        high, low = self._floats
        self.last_seen = None
        self.faults = 0
        for each in self.gauges:
            each.update(inputs.levels[each.index], elapsed_ms)
        contacts = inputs.contacts[0] & (HIGH_FLOAT_UP | LOW_FLOAT_DOWN)
        if contacts or self._contacts:
            self._hear_floats(contacts)
        gauge = self._choose_gauge()
        if gauge:
            self._read_gauge(gauge)
        else:
            self._read_floats()
        if self.high:
            self.faults |= alarms.HIGH_LEVEL
        if self.dry:
            self.faults |= alarms.LOW_LEVEL
        if high.doubted:
            self.faults |= alarms.HIGH_FLOAT
        if low.doubted:
            self.faults |= alarms.LOW_FLOAT

    def forgive(self) -> None:
        self._high_float.doubted = self._low_float.doubted = False
        for gauge in self.gauges:
            if gauge.has_signal():
                gauge.judge(TRUSTED)

    def _hear_floats(self, contacts: int) -> None:
        high, low = self._floats
        if high.follow(contacts):
            self._hear(high, self._setpoints.high)
            if not high.active:
                self.last_seen = self._setpoints.high
            elif self.gauge:
                self.gauge.mark()
            elif low.active:
                low.doubted = True
        if low.follow(contacts):
            self._hear(low, self._setpoints.low)
            self._drowned = None
            if low.active and high.active and not self.gauge:
                high.doubted = True
        self._contacts = contacts | high.active | low.active

    def _hear(self, switch: Float, level: int) -> None:
        """A float that moves is sound, and the water is at its level."""
        for gauge in self.gauges:
            if gauge.state == OUTVOTED and gauge.has_moved() and gauge.within(level, CLEARLY_MM):
                gauge.judge(TRUSTED)
        if self.gauge and not (switch.active or switch.confirmed or switch.doubted):
            self.gauge.judge(OUTVOTED)
        switch.doubted = switch.confirmed = False
        self._clock.again()

    def _choose_gauge(self) -> Gauge | None:
        drowned = self._drowned
        if drowned and drowned.has_signal():
            self._drowned = None
            if drowned.at_least(self._setpoints.high - CLEARLY_MM):
                drowned.judge(TRUSTED)
        chosen = doubtful = None
        for gauge in self.gauges:
            if gauge.state >= LOST:
                self.faults = alarms.LEVEL_SENSOR
                if gauge.state == OUTVOTED:
                    doubtful = gauge
            elif gauge.state == TRUSTED:
                chosen = chosen or gauge
                high = self._setpoints.high
                if gauge.index and gauge.at_least(high) and not chosen.at_least(high - CLEARLY_MM):
                    self.faults = alarms.LEVEL_SENSOR | alarms.HIGH_LEVEL  # one of them is wrong
        if doubtful and not (chosen or self.has_high_float):  # nothing else can start a pump
            chosen = doubtful if self.has_low_float or doubtful.has_moved() else None
        if self.gauge and self.gauge.state != TRUSTED:
            for switch in self._floats:  # that sensor alone spoke against a float at rest
                switch.doubted &= bool(switch.active)
            if not chosen and self.last_seen is None:
                self._lose(self.gauge)
        self.gauge = chosen
        return chosen

    def _lose(self, gauge: Gauge) -> None:
        self.last_seen = gauge.level
        rising = self.high and gauge.level > self._crest - CLEARLY_MM
        if rising and gauge.state == LOST and self._may_drown(gauge):
            self._drowned = gauge

    def _may_drown(self, gauge: Gauge) -> bool:
        """An ultrasonic sensor fails when water enters its blind zone. A float would tell."""
        return self._setpoints.sensors[gauge.index]["goes_blind"] and not self.has_high_float

    def _read_floats(self) -> None:
        high, low = self._floats
        self.high = bool(high.active or self._drowned)
        self.dry = bool(low.active) and not low.doubted
        for gauge in self.gauges:  # with no low float, a doubtful sensor is better than none
            if gauge.state == OUTVOTED and not (self.has_low_float or self.high):
                self.dry |= gauge.has_moved() and not gauge.at_least(self._setpoints.low + 1)

    def _read_gauge(self, gauge: Gauge) -> None:
        setpoints, high, low = self._setpoints, self._high_float, self._low_float
        was_high = self.high
        self.high = gauge.at_least(setpoints.high)
        self.dry = not gauge.at_least(setpoints.low + 1)
        self.disputed = False
        if self.high:
            if self._may_drown(gauge) and (not was_high or gauge.at_least(self._crest + 1)):
                self._crest = gauge.level
                gauge.wake_at(self._crest + 1)
            if gauge.at_least(setpoints.overflow - _BRIM_MM):
                self.faults |= alarms.OVERFLOW
            if self.has_high_float and not high.active:
                high.doubted |= gauge.at_least(setpoints.high + CLEARLY_MM)
        elif self.dry and self.has_low_float and not low.active:
            low.doubted |= not gauge.at_least(setpoints.low - CLEARLY_MM)
        if high.active or low.active:
            self._weigh_floats(gauge)

    def _weigh_floats(self, gauge: Gauge) -> None:
        high, low = self._floats
        near_high = gauge.at_least(self._setpoints.high - CLEARLY_MM)
        near_low = not gauge.at_least(self._setpoints.low + CLEARLY_MM + 1)
        if high.active:
            high.confirmed |= near_high
            if self.has_low_float:
                high.doubted |= near_low and bool(low.active)
            else:
                high.doubted |= gauge.has_moved() and self.dry
            if not high.doubted:
                self.high, self.dry = True, False
                self.disputed = not near_high
        if low.active:
            low.confirmed |= near_low
            low.doubted |= near_high and bool(high.active) and not high.doubted
            if not low.doubted:
                self.dry = True
                self.disputed = not near_low
