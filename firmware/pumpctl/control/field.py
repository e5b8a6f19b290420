"""A blown field fuse. The loop and every contact open together, which reads as a high well."""

from pumpctl import const
from pumpctl.control import inputs as bits
from pumpctl.control.clock import Clock, Timer
from pumpctl.control.inputs import Inputs
from pumpctl.control.setpoints import Setpoints

_TOGETHER_MS = const(1500)


class Field:
    def __init__(self, clock: Clock, setpoints: Setpoints, inputs: Inputs) -> None:
        wired = setpoints.inputs
        self.is_dead = False
        # What the station's contacts and each pump's read while all are open.
        self._station = (
            bits.HIGH_FLOAT_UP * ("high_float" in wired)
            | bits.ESTOP * ("estop" in wired)
            | bits.NO_SUPPLY * ("supply_ok" in wired)
        )
        self._pump = (
            bits.TRIPPED * ("trip" in wired)
            | bits.SEAL_LEAK * ("seal" in wired)
            | bits.NOT_AUTO * ("auto" in wired)
        )
        self._has_sensor = bool(setpoints.sensors)
        self._inputs = inputs
        self._together = Timer(clock)
        self._open = self._open_before = self._count_open(False)

    def update(self, was_high: bool) -> None:
        """It takes three signals that open together, or two if the sensor is one of them."""
        inputs = self._inputs
        now_open = self._count_open(was_high)
        if now_open > self._open and not self._together.left():
            self._together.start(_TOGETHER_MS)
            self._open_before = self._open
        self._open = now_open
        if not self._all_contacts_open():
            self.is_dead = False
        elif self._together.left():
            needed = 3 if self._has_sensor and inputs.levels[0] is not None else 2
            self.is_dead |= now_open - self._open_before >= needed

    def _count_open(self, was_high: bool) -> int:
        """A sensor that is lost at high water may just have drowned, so it does not count."""
        inputs = self._inputs
        count = int(self._has_sensor and inputs.levels[0] is None and not was_high)
        normally_closed = self._station
        for contacts in inputs.contacts:
            opened, normally_closed = contacts & normally_closed, self._pump
            while opened:
                opened &= opened - 1
                count += 1
        return count

    def _all_contacts_open(self) -> bool:
        expected = self._station
        for contacts in self._inputs.contacts:
            if contacts != expected:
                return False
            expected = self._pump
        return True
