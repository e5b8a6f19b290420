"""Bits that count only once they have held for a while, as those of floats in waves must."""

from pumpctl import const
from pumpctl.control.clock import Clock, Timer

HOLD_MS = const(2000)


class Debounce:
    def __init__(self, clock: Clock, bits: int, each_bit: list[int]) -> None:
        """Each bit has a timer of its own, so that no bit's chatter delays another."""
        self.bits = bits
        self.longer_ms: dict[int, int] = {}  # by how much more a bit must hold to be set
        self._clock = clock
        self._timers = [(bit, Timer(clock)) for bit in each_bit]
        self._settling = False

    def update(self, bits: int) -> int:
        """Gives those that have changed in this scan."""
        changed = 0
        if bits != self.bits or self._settling:
            for bit, timer in self._timers:
                if timer.held(
                    (bits ^ self.bits) & bit, HOLD_MS + self.longer_ms.get(bits & bit, 0)
                ):
                    timer.armed = False
                    changed |= bit
                    self._clock.again()
            self.bits ^= changed
            self._settling = bits != self.bits
        return changed
