"""Eight pins behind I2C, read or written once in each scan."""

import time

from pumpctl import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from pumpctl.drivers.bus import Bus

_STALE_MS = const(1000)
_OUTPUTS = const(1)
_DIRECTIONS = const(3)


class Expander:
    """A PCF8574."""

    def __init__(self, bus: "Bus", address: int) -> None:
        self.bits = bytearray(b"\xff")
        self.unused = bytearray(b"\xff")
        self.answers = True
        self._bus = bus
        self._address = address
        self._read_at = time.ticks_ms()

    def read(self) -> None:
        try:
            self._bus.read(self._address, self.bits)
            self.answers, self._read_at = True, time.ticks_ms()
        except OSError:
            self.answers = False
            if time.ticks_diff(time.ticks_ms(), self._read_at) > _STALE_MS:
                self.bits[0] = 0xFF  # every contact open, as with dead field power

    def write(self) -> None:
        try:
            self._send()
            self.answers = True
        except OSError:
            self.answers = False  # every scan writes again

    def _send(self) -> None:
        self._bus.write(self._address, self.bits)


class Tca9554(Expander):
    def _send(self) -> None:
        """Its pins come up as inputs with their output bits set, so the levels go first."""
        self._bus.write(self._address, self.bits, _OUTPUTS)
        self._bus.write(self._address, self.unused, _DIRECTIONS)


class ExpanderPin:
    def __init__(self, expander: Expander, bit: int) -> None:
        expander.unused[0] &= ~(1 << bit)
        self._bits = expander.bits
        self._bit = bit

    def value(self, level: int | None = None) -> int:
        if level is not None:
            self._bits[0] = self._bits[0] & ~(1 << self._bit) | level << self._bit
        return self._bits[0] >> self._bit & 1
