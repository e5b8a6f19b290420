"""The float switches, and what their order says of them."""

from pumpctl import const
from pumpctl.control.clock import Clock, Timer
from pumpctl.control.gauge import MOVED_MM, Gauge
from pumpctl.control.inputs import HIGH_FLOAT_UP, LOW_FLOAT_DOWN, START_FLOAT_UP, STOP_FLOAT_UP
from pumpctl.control.setpoints import Setpoints

DEBOUNCE_MS = const(2000)
_DRIFT_S = const(180)  # a reading that takes longer to move by MOVED_MM may only be drifting


class Float:
    def __init__(self, clock: Clock, bit: int, contacts: int) -> None:
        self.bit = bit
        self.up = self._reads_up(contacts)
        self.moved = False  # in this scan
        self.stuck = False  # by the other witnesses, until it moves
        self.confirmed = False  # the sensor agreed with it when it moved
        self.mark: int | None = None  # the reading from which `outrun` counts
        self.passed_mm = 0
        self._clock = clock
        self._debounce = Timer(clock)
        self._marked_s = self._quick_mm = 0

    def _reads_up(self, contacts: int) -> bool:
        return (contacts & self.bit != 0) != (self.bit == LOW_FLOAT_DOWN)

    def follow(self, contacts: int) -> bool:
        """Take a new reading. Gives whether it needs the next one too."""
        self.moved = self._debounce.held(self._reads_up(contacts) != self.up, DEBOUNCE_MS)
        if self.moved:
            self.up = not self.up
            self._debounce.armed = False
            self._clock.again()
        return self.moved or self._debounce.armed

    def set_mark(self, level: int) -> None:
        self.mark, self._marked_s = level, self._clock.seconds()
        self.passed_mm = self._quick_mm = 0

    def outrun(self, gauge: Gauge) -> int:
        """How far the sensor has gone the way that should have moved this float, faster than a
        sensor drifts. `passed_mm` counts the slow movement too."""
        step = -MOVED_MM if self.up else MOVED_MM
        while self.mark is not None and gauge.at_least(self.mark + step) != self.up:
            seconds = self._clock.seconds()
            quick = seconds - self._marked_s < _DRIFT_S
            self._quick_mm = self._quick_mm + MOVED_MM if quick else 0
            self.passed_mm += MOVED_MM
            self.mark, self._marked_s = self.mark + step, seconds
        return self._quick_mm


class Floats:
    def __init__(self, clock: Clock, setpoints: Setpoints, contacts: int) -> None:
        wired = setpoints.inputs
        self.has_high = "high_float" in wired
        self.has_low = "low_float" in wired
        self.low = Float(clock, LOW_FLOAT_DOWN, contacts)
        self.high = Float(clock, HIGH_FLOAT_UP, contacts)
        self.between: list[Float] = []  # the stop float, and then each stage's start float
        if "start_float" in wired:
            bits = [STOP_FLOAT_UP] + [START_FLOAT_UP << stage for stage in range(setpoints.pumps)]
            self.between = [Float(clock, bit, contacts) for bit in bits]
        self.ladder = [self.low] + self.between + [self.high]  # from the bottom up
        self.out_of_order = self._is_out_of_order()
        self._contacts = contacts
        self._settling = False

    def follow(self, contacts: int) -> bool:
        """Gives whether any has moved."""
        if contacts == self._contacts and not self._settling:
            return False
        self._contacts, self._settling, moved = contacts, False, False
        for switch in self.ladder:
            self._settling |= switch.follow(contacts)
            moved |= switch.moved
        if moved:
            self.out_of_order = self._is_out_of_order()
        return moved

    def _is_out_of_order(self) -> bool:
        below_is_up = True
        for switch in self.ladder:
            if switch.up and not below_is_up:
                return True
            below_is_up = switch.up
        return False

    def judge_by_order(self) -> None:
        """A float that moves outranks one that stands. Two outrank it, but only if it says that
        the water is low. Between the high and the low float alone, only a pump run can decide."""
        ladder = self.ladder
        for place, mover in enumerate(ladder):
            if mover.moved:
                others = ladder[:place] if mover.up else ladder[place + 1 :]
                against = [each for each in others if each.up != mover.up and not each.stuck]
                if len(against) == 1 and (mover in self.between or against[0] in self.between):
                    against[0].stuck = True
                mover.stuck = len(against) > 1 and not mover.up

    def can_start(self) -> bool:
        return self.has_high or bool(self.between)
