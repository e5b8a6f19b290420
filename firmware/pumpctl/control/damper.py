"""Take waves, noise and false echoes out of a reading. A calm one passes as it is, with no lag."""

from pumpctl import const
from pumpctl.control.clock import SCAN_MS

_PARTS = const(256)  # of a millimetre
_TURN_WITHIN_MS = const(5000)  # a calm well turns only where a pump starts or stops
_ROUGH_TURNS = const(6)
_UNDAMPED_LAG_MS = const(1500)  # with no damping, the ripple is measured all the same
_RIPPLE_MS = const(10_000)
_REPAID = const(10)  # each moment of a hidden echo takes so many sound ones


class Damper:
    def __init__(self) -> None:
        self.rough = False
        self.hiding = False  # a false echo
        self.smooth = 0  # the reading with no ripple, whatever the damping
        self.ripple = 0  # millimetres either way
        self._last: int | None = None
        self._first = self._second = self._ripple = 0  # two lags in a row, and what they remove
        self._rising = False
        self._turns = self._since_turn_ms = self._owed_ms = 0

    def update(self, reading: int | None, elapsed_ms: int, damping_ms: int) -> int | None:
        last, self.hiding = self._last, False
        self._owed_ms = self._owed_ms - elapsed_ms if self._owed_ms > elapsed_ms else 0
        if reading is None or last is None:
            self._turns = 0
        elif abs(reading - last) > max(elapsed_ms, SCAN_MS) + 3 * self.ripple:  # over 1 m/s
            owed_ms = self._owed_ms + (_REPAID + 1) * elapsed_ms
            if owed_ms < _REPAID * damping_ms // 2:
                self._owed_ms, self.hiding = owed_ms, True
                return self.smooth
            self._turns = 0
        else:
            self._count_turns(reading - last, elapsed_ms)
        self._last, self.rough = reading, self._turns >= _ROUGH_TURNS
        if reading is None:
            return None
        if not self.rough:
            self._first = self._second = reading * _PARTS
            self.smooth, self.ripple, self._ripple = reading, 0, 0
            return reading
        self._filter(reading * _PARTS, elapsed_ms, damping_ms // 2 or _UNDAMPED_LAG_MS)
        return self.smooth if damping_ms else reading

    def expect_a_turn(self) -> None:
        """Short runs in a row are no waves."""
        if not self.rough:
            self._turns = 0

    def _count_turns(self, step: int, elapsed_ms: int) -> None:
        if self._since_turn_ms <= _TURN_WITHIN_MS:
            self._since_turn_ms += elapsed_ms
        if self._since_turn_ms > _TURN_WITHIN_MS:
            self._turns = 0
        if step and (step > 0) != self._rising:
            self._rising, self._since_turn_ms = step > 0, 0
            self._turns += self._turns < _ROUGH_TURNS

    def _filter(self, reading: int, elapsed_ms: int, lag_ms: int) -> None:
        first = self._first = _follow(self._first, reading, elapsed_ms, lag_ms)
        second = self._second = _follow(self._second, first, elapsed_ms, lag_ms)
        # Under a steady rise both lags trail alike. A sine's crest is about 1.6 times its mean.
        swing = abs(reading - 2 * first + second) * 8 // 5
        self._ripple = _follow(self._ripple, swing, elapsed_ms, _RIPPLE_MS)
        self.smooth, self.ripple = (second + _PARTS // 2) // _PARTS, self._ripple // _PARTS


def _follow(value: int, target: int, elapsed_ms: int, lag_ms: int) -> int:
    return value + (target - value) * elapsed_ms // (lag_ms + elapsed_ms)
