"""A level sensor, judged by its own signal alone."""

from pumpctl import const
from pumpctl.control.clock import NEVER, Clock, Timer

TRUSTED = const(0)
STARTING = const(1)
LOST = const(2)  # no signal, or an erratic one: back once it has been steady
STILL = const(3)  # it stood while the water moved: back once it moves
JUMPED = const(4)  # to a level where it stayed: back once it agrees with a float

CLEARLY_MM = const(100)  # two witnesses that differ by less agree
MOVED_MM = const(30)
_IMPOSSIBLE_STEP_MM = const(300)
_STEP_WITHIN_MS = const(1000)
_FAULT_MS = const(4000)
_STEADY_MS = const(60_000)
_SPIKES_ALLOWED = const(2)


class Gauge:
    """Every question about its level narrows `band_low` to `band_high`, the readings that would
    give the same answers, so that a simulator can skip across them."""

    def __init__(self, clock: Clock, index: int) -> None:
        self.index = index
        self.state = STARTING
        self.level = 0
        self.bias = 0  # by how much a float has shown it to read too high
        self.erratic = False
        self.band_low = self.band_high = 0
        self._clock = clock
        self._fault = Timer(clock)
        self._steady = Timer(clock)
        self._spikes = 0
        self._error: int | None = None  # by the last float that contradicted it
        self._previous: int | None = None
        self._mark: int | None = None

    def update(self, reading: int | None, elapsed_ms: int) -> None:
        self.band_low = -NEVER
        self.band_high = NEVER
        previous, step = self._previous, 0
        if elapsed_ms <= _STEP_WITHIN_MS and reading is not None and previous is not None:
            step = abs(reading - previous)
        if self.state >= LOST:
            self._recover(reading, step, elapsed_ms)
        elif reading is None or step > _IMPOSSIBLE_STEP_MM:
            self._ride_out(reading)
        else:
            self.level = reading - self.bias
            self._previous = reading
            self.state = TRUSTED
            self._fault.armed = False

    def _ride_out(self, reading: int | None) -> None:
        """Keep the last good level through a short fault."""
        self._clock.again()
        if reading is not None and not self._fault.armed:
            self._spikes = self._spikes + 1 if self._steady.left() else 1
            self._steady.start(_STEADY_MS)
        if self._spikes > _SPIKES_ALLOWED:
            self.judge(LOST)
            self.erratic = True
        elif self._fault.held(True, _FAULT_MS):
            if reading is not None:
                self.level, self.bias, self._error = reading, 0, None
            self.judge(LOST if reading is None else JUMPED)

    def _recover(self, reading: int | None, step: int, elapsed_ms: int) -> None:
        self._previous = reading
        if reading is None or step > _IMPOSSIBLE_STEP_MM:
            self.state = LOST
            self._steady.armed = False
            if reading is not None:
                self.erratic, self.bias, self._error = True, 0, None
                self._clock.again()
            return
        if self.state == STILL and step > MOVED_MM * max(1, elapsed_ms // 100):
            self.bias = 0  # it came free with a jerk, so it had been stuck, and not adrift
        self.level = reading - self.bias
        if self.state == LOST:
            if self._steady.held(True, _STEADY_MS):
                self.judge(TRUSTED)
        elif self._has_moved() and self.state == STILL:
            self.judge(TRUSTED)

    def judge(self, state: int) -> None:
        if state != STILL:
            self._previous = None
        self.state = state
        self.erratic = self._fault.armed = self._steady.armed = False
        self._spikes = 0
        self._mark = self.level
        self._clock.again()

    def contradict(self, level: int) -> None:
        """A float says that the water is at this level, and this sensor did not. Once may be the
        float's own fault. If it comes again by about as much, the sensor counts from there."""
        error = self.level + self.bias - level
        if self._error is not None and abs(error - self._error) <= _IMPOSSIBLE_STEP_MM:
            self.bias, self.level = error, level
        self._error = error
        self.judge(STILL)
        self._has_moved()

    def agree(self, level: int) -> None:
        """A float has moved at this level. If the sensor reads the same, it is sound."""
        if self.state != STILL and self.within(level - self.bias, CLEARLY_MM):
            self._error = None
            if self.bias or (self.state == JUMPED and self._has_moved()):
                self.forgive()

    def forgive(self) -> None:
        if self.has_signal():
            self.level += self.bias
            self.bias = 0
            self.judge(TRUSTED)

    def has_signal(self) -> bool:
        return self._previous is not None

    def is_fresh(self) -> bool:
        """Its level is not one that is kept through a short fault."""
        return self.state >= LOST or not self._fault.armed

    def is_sound(self) -> bool:
        return self.state == TRUSTED and not self.bias

    def is_usable(self) -> bool:
        """Better than nothing, though its alarm may be on."""
        if self.state == LOST:
            return self.has_signal() and not self.erratic
        return self.state == TRUSTED or (self.state == JUMPED and self._has_moved())

    def at_least(self, level: int) -> bool:
        reading = level + self.bias
        if self.level >= level:
            if reading > self.band_low:
                self.band_low = reading
            return True
        if reading < self.band_high:
            self.band_high = reading
        return False

    def wake_at(self, level: int) -> None:
        """Have the core run when the reading crosses this level."""
        self.at_least(level)

    def within(self, level: int, margin: int) -> bool:
        return self.at_least(level - margin) and not self.at_least(level + margin + 1)

    def _has_moved(self) -> bool:
        """Since it was judged."""
        if self._mark is not None and not self.within(self._mark, MOVED_MM):
            self._mark = None
        return self._mark is None
