"""A level sensor, and what its own signal says of it."""

from pumpctl import const
from pumpctl.control.clock import NEVER, Clock, Timer
from pumpctl.control.damper import Damper
from pumpctl.control.witness import (
    ERRATIC,
    JUMPED,
    MISSED_A_FLOAT,
    MISSED_FLOATS_TWICE,
    NO_SIGNAL,
    Witness,
)

CLEARLY_MM = const(100)  # two witnesses that differ by less agree
MOVED_MM = const(30)
_JITTER_MM = const(4)
_IMPOSSIBLE_STEP_MM = const(300)
_STEP_WITHIN_MS = const(1000)
_FAULT_MS = const(4000)
_STEADY_MS = const(60_000)
_SPIKES_ALLOWED = const(2)
_MISS_COUNTS_MS = const(86_400_000)


class Gauge(Witness):
    """Every question about its level narrows `band_low` to `band_high`, the readings that would
    give the same answers, so that a simulator can skip across them."""

    def __init__(self, clock: Clock, index: int) -> None:
        super().__init__()
        self.index = index
        self.level = 0
        self.damper = Damper()
        self.damping_ms = 0
        self.float_lag_mm = 0  # the water may rise so far in `float_delay`
        self.band_low = self.band_high = 0
        self._clock = clock
        self._fault = Timer(clock)
        self._steady = Timer(clock)
        self._last_miss = Timer(clock)
        self._spikes = 0
        self._has_signal = False
        self._previous: int | None = None
        self._mark: int | None = None

    def update(self, reading: int | None, elapsed_ms: int) -> None:
        self.band_low = -NEVER
        self.band_high = NEVER
        damper, was_rough = self.damper, self.damper.rough
        reading = damper.update(reading, elapsed_ms, self.damping_ms)
        if damper.hiding or damper.rough != was_rough:
            self._clock.again()
        previous, jumped = self._previous, False
        if elapsed_ms <= _STEP_WITHIN_MS and reading is not None and previous is not None:
            jumped = abs(reading - previous) > _IMPOSSIBLE_STEP_MM
        if self.doubt:
            self._recover(reading, jumped)
        elif reading is None or jumped:
            self._ride_out(reading)
        else:
            self.level = self._previous = reading
            self._has_signal, self._fault.armed = True, False

    def _ride_out(self, reading: int | None) -> None:
        """Keep the last good level through a short fault."""
        self._clock.again()
        if reading is not None and not self._fault.armed:
            self._spikes = self._spikes + 1 if self._steady.left() else 1
            self._steady.start(_STEADY_MS)
        if self._spikes > _SPIKES_ALLOWED:
            self.distrust(ERRATIC)
        elif self._fault.held(True, _FAULT_MS):
            self._previous, self._has_signal = reading, reading is not None
            self.level = self.level if reading is None else reading
            self.distrust(NO_SIGNAL if reading is None else JUMPED)

    def _recover(self, reading: int | None, jumped: bool) -> None:
        self._previous, self._has_signal = reading, reading is not None
        if reading is None:
            self._steady.armed = False
            if self.doubt > ERRATIC:
                self.distrust(NO_SIGNAL)
            return
        self.level = reading
        if jumped:
            self.distrust(ERRATIC)
        elif self.doubt <= ERRATIC:
            if self._steady.held(True, _STEADY_MS):
                self.trust()
        elif self.doubt == MISSED_FLOATS_TWICE:
            if not self._last_miss.running():
                self.trust()
        elif self._has_moved() and self.doubt >= MISSED_A_FLOAT:
            self.trust()

    def distrust(self, rule: int) -> None:
        super().distrust(rule)
        self._fault.armed = self._steady.armed = False
        self._mark = self.level
        self._clock.again()

    def trust(self) -> None:
        super().trust()
        self._previous, self._spikes = None, 0
        self._clock.again()

    def miss_a_float(self) -> None:
        """Once may be the float's own fault, such as a wave."""
        self.distrust(MISSED_FLOATS_TWICE if self._last_miss.left() else MISSED_A_FLOAT)
        self._last_miss.start(_MISS_COUNTS_MS)

    def meet_a_float(self, level: int) -> None:
        """A float has moved at this level. If the sensor reads the same, it is right."""
        if self._has_signal and self.within(level, self.float_margin()):
            self._last_miss.stop()
            missed = self.doubt in (MISSED_A_FLOAT, MISSED_FLOATS_TWICE)
            stands = self._mark is not None and self.within(self._mark, self.jitter())
            if missed or (self.doubt >= JUMPED and not stands):
                self.trust()
        elif self.doubt == MISSED_FLOATS_TWICE:
            self._last_miss.start(_MISS_COUNTS_MS)

    def forgive(self) -> None:
        self.damper = Damper()
        if self._has_signal:
            self.trust()

    def is_fresh(self) -> bool:
        """Its level is not one that is kept through a short fault."""
        return not (self._fault.armed or self.damper.hiding)

    def jitter(self) -> int:
        """How far a reading that stands may seem to move."""
        return _JITTER_MM + self.damper.ripple // 2

    def float_margin(self) -> int:
        """A float that switches within this of the reading agrees with it."""
        return CLEARLY_MM + self.damper.ripple + self.float_lag_mm

    def is_usable(self) -> bool:
        """Better than nothing, though its alarm may be on."""
        if self.doubt == JUMPED:
            return self._has_moved()
        return self._has_signal and self.doubt <= NO_SIGNAL

    def at_least(self, level: int) -> bool:
        if self.level >= level:
            if level > self.band_low:
                self.band_low = level
            return True
        if level < self.band_high:
            self.band_high = level
        return False

    def within(self, level: int, margin: int) -> bool:
        return self.at_least(level - margin) and not self.at_least(level + margin + 1)

    def _has_moved(self) -> bool:
        """Since it was distrusted."""
        if self._mark is not None and not self.within(self._mark, MOVED_MM):
            self._mark = None
        return self._mark is None
