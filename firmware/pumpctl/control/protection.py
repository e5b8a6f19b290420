"""What is allowed, whatever is wanted. Of these rules, the earlier wins:

1. Stop: emergency stop, supply failure, a pump's trip, its selector at Off, out of service.
2. Never run dry. A clean-out is the one exception.
3. Rest and stagger.
4. At high level, rule 5 is waived. While the well is high and not falling, so are latches.
5. Cycle limits: `min_cycle`, `min_run`.

For rules 2 and 4 the guard says what is dry and what is high. Only where it leaves the choice
free does the core's own belief count.
"""

from pumpctl.control.alarms import NO_START
from pumpctl.control.clock import Clock, Timer
from pumpctl.control.guard import FREE, PUMP
from pumpctl.control.inputs import ESTOP, NO_SUPPLY
from pumpctl.control.level import Level
from pumpctl.control.probes import DRAW_DOWN
from pumpctl.control.pump import Pump
from pumpctl.control.setpoints import Setpoints


class Protection:
    def __init__(self, clock: Clock, setpoints: Setpoints, level: Level, contacts: int) -> None:
        self.halted = contacts & (ESTOP | NO_SUPPLY)
        self.high = self.dry = False
        self.start_gap = Timer(clock)
        self.stop_gap = Timer(clock)
        self._setpoints = setpoints
        self._level = level
        self.start_gap.start(setpoints.power_up_delay)

    def follow_panel(self, contacts: int) -> None:
        """A supply that returns holds every start, as a boot does."""
        if self.halted & ~contacts & NO_SUPPLY:
            self.start_gap.start(max(self._setpoints.power_up_delay, self.start_gap.left()))
        self.halted = contacts & (ESTOP | NO_SUPPLY)

    def obey(self, order: int) -> None:
        if order == FREE:
            self.high, self.dry = self._level.high, self._level.dry
        else:
            self.high, self.dry = order == PUMP, order != PUMP

    def why_stop(self, pump: Pump) -> str:
        """Rules 1 and 2, for a running pump: these stops wait for nothing."""
        if self.halted:
            return "estop" if self.halted & ESTOP else "supply"
        if pump.barred:
            return pump.barred
        if self.dry and not pump.cleaning:
            return "low_level"
        if pump.reason == "test" and not (pump.manual or self.high):
            return "test"
        if not (pump.faults & NO_START and pump.has_failed()):
            return ""
        # It may pump all the same. So a run at high water goes on, unless another takes it over.
        return "" if self.high or pump.reason in ("high_level", "last_resort") else "no_start"

    def allows_starts(self) -> bool:
        """Rules 1 and 2, for the whole station."""
        return not (self.halted or self.dry)

    def rested(self, pump: Pump) -> bool:
        """Rules 1 and 3, for one pump. No latch counts here."""
        return not (pump.on or pump.barred or pump.rest.running())

    def may_start_by_hand(self, pump: Pump, above_stop: bool) -> bool:
        """Once it has drawn the well down to `low`, it waits for the stop level. Where nothing
        shows that level, it waits for `min_cycle`."""
        if pump.drained:
            sees_stop = self._level.gauge or self._level.floats.between
            pump.drained = not (above_stop if sees_stop else not pump.cycle.running())
            pump.drained &= not self.high
        return not pump.drained and self.rested(pump)

    def may_start(self, pump: Pump) -> bool:
        """Rules 4 and 5, for a start that the core decides on."""
        if pump.manual or (pump.is_locked_out() and not self._setpoints.last_resort):
            return False
        may_be_high = self.high or self._level.probes.state == DRAW_DOWN
        return self.rested(pump) and (may_be_high or not pump.cycle.running())

    def may_stop(self, pump: Pump, above_stop: bool) -> bool:
        """Rule 5. `min_run` holds a pump only while something would see the well run dry."""
        if not pump.on or pump.manual or pump.cleaning:
            return False
        if pump.reason == "exercise":
            return not (pump.hold.running() and above_stop)
        if pump.has_failed():
            return True
        floats = self._level.floats
        is_watched = self._level.gauge or (floats.has_low and not floats.low.doubt)
        return self.high or not (is_watched and pump.hold.running())
