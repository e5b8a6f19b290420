"""The last word on whether the pumps must run or must stop. `wetwell verify` proves this file.

High water and low water differ in all three witnesses: the sensor, the high float and the low
float. So one liar is always outvoted, and no belief about the past is needed.
"""

from pumpctl import const
from pumpctl.control.clock import SCAN_MS, Clock, Timer
from pumpctl.control.debounce import HOLD_MS, Debounce
from pumpctl.control.inputs import START_FLOAT_UP, STOP_FLOAT_UP, Inputs
from pumpctl.control.setpoints import Setpoints

STOP = const(0)
FREE = const(1)  # the rest of the core chooses
PUMP = const(2)

# What the witnesses say. With the water between `low` and `high`, none says anything.
FLOAT_HIGH = const(1)  # the high float is up, as in `inputs`
FLOAT_LOW = const(2)  # the low float is down, as in `inputs`
SENSOR_HIGH = const(4)
SENSOR_LOW = const(8)
FLOATS = const(3)
SENSOR = const(12)
ANY_HIGH = const(5)
ANY_LOW = const(10)

APART_MM = const(450)  # more than a float's band, waves and delay put between it and a sensor


class Guard:
    def __init__(self, clock: Clock, setpoints: Setpoints, inputs: Inputs) -> None:
        self.order = FREE
        self._setpoints = setpoints
        self._inputs = inputs
        self._can_vote = setpoints.has_three_witnesses()
        self._start_floats = 0  # with no sensor, they and the stop float take its place
        if self._can_vote and not setpoints.sensors:
            self._start_floats = ((1 << setpoints.pumps) - 1) * START_FLOAT_UP
        self._goes_blind = bool(setpoints.sensors and setpoints.sensors[0]["goes_blind"])
        self._read_high = False
        self._caught = 0
        self._high_water = Timer(clock)
        each_bit = [FLOAT_HIGH, FLOAT_LOW, SENSOR_HIGH, SENSOR_LOW]
        self.said = Debounce(clock, self._words(self._reading()), each_bit)
        self._read_high = self._goes_blind  # the board may boot with the sensor under water
        self.retune()

    def retune(self) -> None:
        setpoints = self._setpoints
        self._longest_high_ms = setpoints.longest_high_ms()
        longer_ms = self.said.longer_ms
        longer_ms[FLOAT_HIGH] = setpoints.float_delay - HOLD_MS
        if self._start_floats:  # ordinary stops at the stop float are staggered
            longer_ms[SENSOR_LOW] = setpoints.stagger * (setpoints.pumps - 1) + SCAN_MS
            longer_ms[SENSOR_HIGH] = longer_ms[FLOAT_HIGH]

    def _reading(self) -> int | None:
        setpoints, starts, levels = self._setpoints, self._start_floats, self._inputs.levels
        if starts:
            if not self._inputs.contacts[0] & STOP_FLOAT_UP:
                return setpoints.low
            return setpoints.high if self._inputs.contacts[0] & starts == starts else None
        level = levels[1] if levels[0] is None else levels[0]
        if level is None:  # an ultrasonic sensor that is lost at high water may be under it
            return setpoints.high if self._read_high else None
        self._read_high = self._goes_blind and level >= setpoints.high
        return level

    def _words(self, level: int | None) -> int:
        floats = self._inputs.contacts[0] & FLOATS
        if level is not None and level >= self._setpoints.high:
            return floats | SENSOR_HIGH
        return floats | SENSOR_LOW if level is not None and level <= self._setpoints.low else floats

    def update(self, distrusted: int) -> None:
        """`distrusted` is advice: the words that the diagnosis would leave out of the vote."""
        level = self._reading()
        changed = self.said.update(self._words(level))
        said = self.said.bits
        # Overdue: sound pumps would have brought real high water down by now.
        stays_high = said & ANY_HIGH and not changed & ANY_HIGH and self._longest_high_ms
        overdue = self._high_water.held(stays_high, self._longest_high_ms)

        # The advice counts only for a word that is caught: one that the vote can do without.
        self._caught &= distrusted & ~(changed & FLOATS)
        if overdue:
            self._caught |= said & ANY_HIGH
        if said & FLOATS == FLOATS:  # a float lies, so the sensor does not
            self._caught |= FLOATS
        if level is not None and said & FLOAT_HIGH and level < self._setpoints.high - APART_MM:
            self._caught |= SENSOR_LOW  # one of these two lies, so the low float does not
        if level is not None and said & FLOAT_LOW and level > self._setpoints.low + APART_MM:
            self._caught |= SENSOR_HIGH  # one of these two lies, so the high float does not

        if said & ANY_LOW == ANY_LOW:
            self.order = STOP
        elif said & ANY_HIGH == ANY_HIGH and not (overdue and said & FLOAT_LOW):
            self.order = PUMP
        else:
            left_out = distrusted & self._caught if self._can_vote else distrusted
            self.order = _vote(said & ~left_out)


def _vote(said: int) -> int:
    """Two floats that agree outvote the sensor. Where they do not, the sensor decides."""
    floats = said & FLOATS
    deciding = floats if floats and floats != FLOATS else said & SENSOR
    return STOP if deciding & ANY_LOW else PUMP if deciding & ANY_HIGH else FREE
