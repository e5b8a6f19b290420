"""The level as the core believes it, the alarms that follow, and its advice to the guard."""

from pumpctl.control import alarms
from pumpctl.control.clock import Clock, Timer
from pumpctl.control.debounce import HOLD_MS
from pumpctl.control.diagnosis import Diagnosis
from pumpctl.control.floats import Floats
from pumpctl.control.gauge import CLEARLY_MM, Gauge
from pumpctl.control.guard import ANY_HIGH, FLOAT_HIGH, FLOAT_LOW, SENSOR, SENSOR_HIGH, SENSOR_LOW
from pumpctl.control.inputs import HIGH_FLOAT_UP, Inputs
from pumpctl.control.probes import PAUSE, SHORT_RUN, TIE_RUN, Probes
from pumpctl.control.rhythm import Rhythm
from pumpctl.control.setpoints import Setpoints
from pumpctl.control.witness import NO_SIGNAL

_NAMES_A_FLOAT = alarms.HIGH_FLOAT | alarms.LOW_FLOAT | alarms.STOP_FLOAT | alarms.START_FLOAT


class Level:
    def __init__(self, clock: Clock, setpoints: Setpoints, contacts: int) -> None:
        self.gauges = [Gauge(clock, index) for index in range(len(setpoints.sensors))]
        self.gauge: Gauge | None = None  # the one in use
        self.floats = Floats(clock, setpoints, contacts)
        self.rhythm = Rhythm(clock, setpoints)
        self.probes = Probes(clock, setpoints, self.floats, self.rhythm)
        self.high = self.dry = False
        self.disputed = False  # the gauge cannot be metered by
        self.last_seen: int | None = None  # for one scan, of a sensor that is lost
        self.distrusted = 0  # in the guard's bits
        self.faults = 0
        self._diagnosis = Diagnosis(clock, setpoints, self.floats)
        self._clock = clock
        self._setpoints = setpoints
        self._turning = 0
        self._coasting = Timer(clock)  # a float may still report what the pumps did
        self._drowned = False  # the water is in an ultrasonic sensor's blind zone
        self.retune()

    def retune(self) -> None:
        setpoints = self._setpoints
        self.rhythm.retune()
        self.floats.delay(setpoints.float_delay)
        metre_ms = max(1, setpoints.pumping_ms(setpoints.high, 100, setpoints.max_running)) * 10
        for gauge in self.gauges:
            gauge.damping_ms = setpoints.damping
            gauge.float_lag_mm = (setpoints.float_delay - HOLD_MS) * 1000 // metre_ms

    def update(self, inputs: Inputs, elapsed_ms: int, order: int, field_is_dead: bool) -> None:
        floats, contacts = self.floats, inputs.contacts[0]
        self.last_seen, self.faults = None, 0
        for each in self.gauges:
            each.update(inputs.levels[each.index], elapsed_ms)
        if floats.follow(contacts & ~HIGH_FLOAT_UP if field_is_dead else contacts):
            self._hear_floats()
        gauge = self._choose_gauge()
        if gauge:
            self._diagnosis.check_floats(gauge)
        self._weigh_witnesses(gauge)
        self.probes.update(gauge, order, field_is_dead)
        if self.probes.state == TIE_RUN:
            self.high, self.dry = True, False
        self._raise_alarms()
        distrusted = self._advice(inputs) | FLOAT_HIGH * field_is_dead
        if distrusted != self.distrusted:
            self.distrusted = distrusted
            self._clock.again()

    def follow_pumps(self, turning: int) -> None:
        """To be told whenever the number of turning motors changes."""
        level = self.gauge.level if self.gauge else self._setpoints.stop[0]
        self._turning = turning
        settle_ms = self._setpoints.settle_ms(self.gauge is not None and self.gauge.damper.rough)
        self._coasting.start(2 * HOLD_MS + settle_ms)
        self.probes.follow_pumps(turning, level, settle_ms)

    def forgive(self) -> None:
        for switch in self.floats.ladder:
            switch.trust()
        for gauge in self.gauges:
            gauge.forgive()

    def _hear_floats(self) -> None:
        setpoints, high = self._setpoints, self.floats.high
        self._diagnosis.hear_floats(self.gauge, bool(self._turning or self._coasting.left()))
        if high.moved or self.floats.low.moved:
            for gauge in self.gauges:
                gauge.meet_a_float(setpoints.high if high.moved else setpoints.low)

    def _choose_gauge(self) -> Gauge | None:
        chosen, before = None, self.gauge
        for gauge in self.gauges:
            if gauge.doubt:
                self.faults = alarms.LEVEL_SENSOR
            if gauge.is_usable() and (not chosen or (chosen.doubt and not gauge.doubt)):
                chosen = gauge
        if chosen is not before:
            self.gauge, self._drowned = chosen, False
            if before:
                self._lose(before)
            elif chosen and not self._turning:
                self.rhythm.rest(chosen.level)
        return chosen

    def _lose(self, gauge: Gauge) -> None:
        setpoints, floats = self._setpoints, self.floats
        if not self.gauge and gauge.doubt == NO_SIGNAL:
            self.last_seen = gauge.level
            near_top = gauge.level >= max(setpoints.high, setpoints.top(gauge.index) - CLEARLY_MM)
            float_tells = floats.has_high and (floats.high.up or not floats.high.doubt)
            goes_blind = bool(setpoints.sensors[gauge.index]["goes_blind"])
            self._drowned = goes_blind and near_top and not float_tells
        self._diagnosis.withdraw(gauge)

    def _weigh_witnesses(self, gauge: Gauge | None) -> None:
        """A trusted float counts for more than the sensor, and the low float for most."""
        setpoints, high, low = self._setpoints, self.floats.high, self.floats.low
        self.high, self.dry, self.disputed = self._drowned, False, False
        if gauge:
            self.high = gauge.at_least(setpoints.high)
            self.dry = not gauge.at_least(setpoints.low + 1)
            # A spilling well stands at its overflow, not above it.
            if self.high and gauge.at_least(setpoints.overflow - 1 - gauge.jitter()):
                self.faults |= alarms.OVERFLOW
            if len(self.gauges) > 1:
                self._hear_the_other(gauge, self.gauges[1 - gauge.index])
        if high.up and not high.doubt:
            self.high, self.dry, self.disputed = True, False, high.disputed
        if not (low.up or low.doubt):
            self.dry = True
            self.disputed |= low.disputed

    def _hear_the_other(self, gauge: Gauge, other: Gauge) -> None:
        """If one reads high and the other does not, pump: down to `low` by the one in use."""
        high = self._setpoints.high
        if other.is_usable() and not other.doubt:
            self._diagnosis.check_sensors(self.gauges[0], self.gauges[1])
            if other.at_least(high) and not gauge.at_least(high - CLEARLY_MM):
                self.faults |= alarms.LEVEL_SENSOR
                self.high = not self.dry

    def _advice(self, inputs: Inputs) -> int:
        """A probe is asked for by leaving out those that would forbid it."""
        floats, state = self.floats, self.probes.state
        bits = ANY_HIGH if state == PAUSE else FLOAT_LOW if state == TIE_RUN else 0
        if floats.high.doubt and not (state == SHORT_RUN and self.dry):
            bits |= FLOAT_HIGH
        if floats.low.doubt:
            bits |= FLOAT_LOW
        if self.gauges:
            heard = self.gauges[-1 if inputs.levels[0] is None else 0]
            return bits if heard is self.gauge or self._drowned else bits | SENSOR
        for switch in floats.between:
            if switch.doubt:
                bits |= SENSOR_LOW if switch is floats.between[0] else SENSOR_HIGH
        return bits

    def _raise_alarms(self) -> None:
        floats = self.floats
        if self.high:
            self.faults |= alarms.HIGH_LEVEL
        if self.dry and (self.gauge or not self.rhythm.by_the_clock):  # such a run ends there
            self.faults |= alarms.LOW_LEVEL
        if floats.high.doubt:
            self.faults |= alarms.HIGH_FLOAT
            if self.gauge and self.high and self.dry:  # both floats are down: it may be the sensor
                self.faults |= alarms.LEVEL_SENSOR
        if floats.low.doubt:
            self.faults |= alarms.LOW_FLOAT
        for switch in floats.between:
            if switch.doubt:
                self.faults |= (
                    alarms.STOP_FLOAT if switch is floats.between[0] else alarms.START_FLOAT
                )
        if floats.out_of_order and not self.faults & _NAMES_A_FLOAT:
            self.faults |= alarms.FLOAT_ORDER
