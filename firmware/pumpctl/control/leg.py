"""A stretch of the level's way, while the same pumps turn. Its slope gives the net inflow."""

from pumpctl import const
from pumpctl.control.clock import Clock, Timer
from pumpctl.control.gauge import Gauge
from pumpctl.control.setpoints import Setpoints

LONG_MS = const(600_000)

_READABLE_MM = const(50)
_SAMPLE_S = const(2)
_LEAST_SAMPLES = const(6)
_MOST_SAMPLES = const(900)  # over a longer leg, a ripple at its ends counts for nothing


class Leg:
    def __init__(self, clock: Clock, setpoints: Setpoints) -> None:
        self.gauge: Gauge | None = None
        self.rough = False
        self.settling = False  # the pumps have just changed, so its slope tells nothing
        self.began_ms = self.level = 0
        self.depth = _READABLE_MM  # the least that can be read
        self._is_timed = False
        self._clock = clock
        self._setpoints = setpoints
        self._timer = Timer(clock)
        self._next_sample = Timer(clock)
        self._samples = self._sum = self._moment = 0

    def begin(self, gauge: Gauge | None, is_a_change: bool, is_short: bool) -> None:
        """A short one shows just when the inflow changes."""
        setpoints = self._setpoints
        self.gauge, self.rough = gauge, gauge is not None and gauge.damper.rough
        self.began_ms = self._clock.milliseconds()
        self.level = gauge.level if gauge else self.level
        self.depth = _READABLE_MM + (gauge.damper.ripple if gauge else 0)
        settle_ms = setpoints.settle_ms(self.rough) if is_a_change else 0
        self.settling, self._is_timed = settle_ms > 0, settle_ms > 0 or is_short
        length_ms = LONG_MS
        if is_short:
            length_ms = setpoints.pumping_ms(self.level, self.depth * 3 // 2, 1)
            length_ms = max(length_ms, 1000 * _SAMPLE_S * (_LEAST_SAMPLES if self.rough else 1))
        self._timer.start(settle_ms or length_ms)
        self._samples = self._sum = self._moment = 0
        self._next_sample.start(0)

    def follow(self, gauge: Gauge) -> bool:
        """Gives whether it is over."""
        if self.rough and self._samples < _MOST_SAMPLES and not self._next_sample.running():
            height = gauge.damper.smooth - self.level
            self._sum += height
            self._moment += self._samples * height
            self._samples += 1
            self._next_sample.end += _SAMPLE_S * 1000
            self._next_sample.wake_at_end()
        if self._timer.running():
            return False
        return self._is_timed or not gauge.within(self.level, self.depth)

    def length_ms(self) -> int:
        return self._clock.milliseconds() - self.began_ms

    def has_moved(self) -> bool:
        return self.gauge is not None and abs(self.gauge.level - self.level) >= self.depth

    def net(self) -> int:
        """Millilitres a second. A calm level's two ends are exact, and a rough one is fitted."""
        assert self.gauge
        setpoints, begun, now, count = self._setpoints, self.level, self.gauge.level, self._samples
        if not _LEAST_SAMPLES <= count < _MOST_SAMPLES:
            gained = setpoints.volume(now) - setpoints.volume(begun)
            return gained * 1000 // max(1, self.length_ms())
        lowest, highest = min(begun, now), max(begun, now) + 1
        per_mm = (setpoints.volume(highest) - setpoints.volume(lowest)) // (highest - lowest)
        moment = 2 * self._moment - (count - 1) * self._sum  # about the middle sample, twice
        return per_mm * 6 * moment // (count * (count * count - 1) * _SAMPLE_S)
