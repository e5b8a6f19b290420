"""A level sensor and a float switch, each judged by its own signal alone."""

from pumpctl import const
from pumpctl.control.clock import NEVER, Clock, Timer

TRUSTED = const(0)
STARTING = const(1)
LOST = const(2)  # no signal, or an erratic one: back once it has been steady
OUTVOTED = const(3)  # steady but wrong: back once it agrees with a float that moves

_IMPOSSIBLE_STEP_MM = const(300)
_STEP_WITHIN_MS = const(1000)
_MOVED_MM = const(30)
_FAULT_MS = const(4000)
_STEADY_MS = const(60_000)
_SPIKES_ALLOWED = const(2)
DEBOUNCE_MS = const(2000)


class Gauge:
    """A level sensor. Every question about its level narrows `band_low` to `band_high`,
    the readings that would give the same answers, so that a simulator can skip across them."""

    def __init__(self, clock: Clock, index: int) -> None:
        self.index = index
        self.state = STARTING
        self.level = 0
        self.band_low = self.band_high = 0
        self._clock = clock
        self._fault = Timer(clock)
        self._steady = Timer(clock)
        self._spikes = 0
        self._previous: int | None = None
        self._mark: int | None = None

    def update(self, reading: int | None, elapsed_ms: int) -> None:
        self.band_low = -NEVER
        self.band_high = NEVER
        previous = self._previous
        jumped = (
            elapsed_ms <= _STEP_WITHIN_MS
            and reading is not None
            and previous is not None
            and abs(reading - previous) > _IMPOSSIBLE_STEP_MM
        )
        if self.state >= LOST:
            self._recover(reading, jumped)
        elif reading is None or jumped:
            self._ride_out(reading)
        else:
            self.level = self._previous = reading
            if self.state == STARTING:
                self.mark()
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
        if self._fault.held(True, _FAULT_MS):
            self.judge(LOST if reading is None else OUTVOTED)
            self._mark = reading

    def _recover(self, reading: int | None, jumped: bool) -> None:
        self._previous = reading
        if reading is None or jumped:
            self.state = LOST
            self._steady.armed = False
            if jumped:
                self._clock.again()
            return
        self.level = reading
        if self.state == OUTVOTED:
            self._follow_mark()
        elif self._steady.held(True, _STEADY_MS):
            self.judge(TRUSTED)

    def judge(self, state: int) -> None:
        self.state = state
        self._previous = None
        self._fault.armed = self._steady.armed = False
        self._spikes = 0
        self.mark()
        self._clock.again()

    def has_signal(self) -> bool:
        return self._previous is not None

    def at_least(self, level: int) -> bool:
        if self.level >= level:
            if level > self.band_low:
                self.band_low = level
            return True
        if level < self.band_high:
            self.band_high = level
        return False

    def wake_at(self, level: int) -> None:
        """Have the core run when the reading crosses this level."""
        self.at_least(level)

    def within(self, level: int, margin: int) -> bool:
        return self.at_least(level - margin) and not self.at_least(level + margin + 1)

    def mark(self) -> None:
        self._mark = self.level

    def has_moved(self) -> bool:
        """Since the mark."""
        self._follow_mark()
        return self._mark is None

    def _follow_mark(self) -> None:
        if self._mark is not None and not self.within(self._mark, _MOVED_MM):
            self._mark = None


class Float:
    def __init__(self, clock: Clock, bit: int, contacts: int) -> None:
        self.bit = bit
        self.active = contacts & bit
        self.doubted = False  # the other witnesses spoke against it, and it has not moved since
        self.confirmed = False  # the sensor has agreed with it since it became active
        self._debounce = Timer(clock)

    def follow(self, contacts: int) -> bool:
        """Take a new reading. Gives whether the float has moved."""
        if not self._debounce.held(contacts & self.bit != self.active, DEBOUNCE_MS):
            return False
        self.active ^= self.bit
        self._debounce.armed = False
        return True
