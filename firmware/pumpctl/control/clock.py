"""All of the core's time. A timer that is asked says when the core must next run."""

from pumpctl import const

SCAN_MS = const(100)
NEVER = const(0x3FFFFFFF)  # the largest integer that a board holds without allocating
LONGEST_TIMER_MS = const(604_800_000)
WEEK_S = const(604_800)
_REBASE_MS = const(200_000_000)


class Clock:
    def __init__(self) -> None:
        self.now = 0
        self.wake = 0  # no timer changes a decision before this moment
        self.timers: list[Timer] = []
        self.week_s: int | None = None  # where in the Unix week `seconds` began, if it is known
        self._base_s = 0

    def advance(self, elapsed_ms: int) -> None:
        self.now += elapsed_ms
        self.wake = NEVER
        if self.now >= _REBASE_MS:
            shift_s = self.now // 1000
            self._base_s += shift_s
            self.now %= 1000
            for timer in self.timers:
                timer.end = max(0, timer.end - shift_s * 1000)

    def again(self) -> None:
        """Something changed that the very next scan may act on."""
        self.wake = self.now

    def seconds(self) -> int:
        return self._base_s + self.now // 1000

    def set_time(self, unix_time: int) -> None:
        self.week_s = (unix_time - self.seconds()) % WEEK_S
        self.again()

    def milliseconds(self) -> int:
        """Allocates after 12 days, so it is for events, not for every scan."""
        return self._base_s * 1000 + self.now

    def reached(self, second: int) -> bool:
        """For waits that are too long for a timer."""
        left_s = second - self.seconds()
        if left_s > 0:
            self.wake = min(self.wake, (self.now // 1000 + min(left_s, 86_400)) * 1000)
        return left_s <= 0


class Timer:
    armed = False  # here, so that a timer that is never armed is a third smaller

    def __init__(self, clock: Clock) -> None:
        self.end = 0
        self._clock = clock
        clock.timers.append(self)

    def start(self, duration_ms: int) -> None:
        self.end = self._clock.now + duration_ms

    def running(self) -> bool:
        """The answer changes when the timer ends, so asking wakes the core then."""
        clock = self._clock
        if self.end <= clock.now:
            return False
        if self.end < clock.wake:
            clock.wake = self.end
        return True

    def wake_at_end(self) -> None:
        """Have the core run when this timer ends, though no rule has asked about it yet."""
        self.running()

    def stop(self) -> None:
        self.end = 0

    def left(self) -> int:
        """For figures and records: unlike `running`, it does not wake the core."""
        return max(0, self.end - self._clock.now)

    def held(self, condition: object, duration_ms: int) -> bool:
        """Whether the condition has been true for so long without a break."""
        if not condition:
            self.armed = False
            return False
        if not self.armed:
            self.armed = True
            self.start(duration_ms)
        return not self.running()
