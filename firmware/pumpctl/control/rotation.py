"""Which pump is next, among those that protection leaves free."""

from pumpctl import const
from pumpctl.control.protection import Protection
from pumpctl.control.pump import Pump
from pumpctl.control.setpoints import Setpoints

_BACK_OF_THE_QUEUE = const(1 << 29)


class Rotation:
    def __init__(self, setpoints: Setpoints, pumps: list[Pump], protection: Protection) -> None:
        self._setpoints = setpoints
        self._pumps = pumps
        self._protection = protection

    def _rank(self, pump: Pump) -> int:
        """The lowest starts first."""
        rotation = self._setpoints.rotation
        rank = pump.turn if rotation == "cycle" else 0
        if rotation == "hours":
            rank = pump.total_run_s() + pump.credit_s
        if pump.number == self._setpoints.lead_pump:
            rank = -1
        if pump.is_locked_out():
            return rank + _BACK_OF_THE_QUEUE
        if pump.is_blocked():
            return -2 if pump.is_due_a_try() else rank + _BACK_OF_THE_QUEUE
        return rank

    def _before(self, pump: Pump, other: Pump, in_turn: bool) -> bool:
        """At high water each has its turn, whatever the rotation."""
        return pump.turn < other.turn if in_turn else self._rank(pump) < self._rank(other)

    def next_to_start(self, forgiven: int, in_turn: bool) -> Pump | None:
        """Of those with no other doubts about them than the `forgiven` ones."""
        best = None
        if not self._protection.start_gap.running():
            for pump in self._pumps:
                free = not pump.doubts() & ~forgiven and self._protection.may_start(pump)
                if free and (not best or self._before(pump, best, in_turn)):
                    best = pump
        return best

    def is_in_step(self, pump: Pump) -> bool:
        """It joins others that have only just started, so `min_cycle` would hold them all."""
        first_s = min(each.changed_at_s for each in self._pumps if each.on)
        return (pump.changed_at_s - first_s) * 2000 < self._setpoints.min_cycle

    def next_to_stop(self, for_a_swap: bool, above_stop: bool) -> Pump | None:
        """One that has not started goes first, and then a blocked one."""
        best = weak = None
        for pump in self._pumps:
            if self._protection.may_stop(pump, above_stop):
                if pump.has_failed():
                    return pump
                weak = weak or (pump if pump.is_weak() else None)
                if not best or self._stops_before(pump, best, for_a_swap):
                    best = pump
        return weak or best

    def _stops_before(self, pump: Pump, other: Pump, for_a_swap: bool) -> bool:
        """The longest running, or else the last in rank. A pump that always leads stays on."""
        setpoints = self._setpoints
        lead = setpoints.lead_pump
        has_lead = lead == pump.number or lead == other.number
        if for_a_swap or (setpoints.rotation == "cycle" and not has_lead):
            return pump.turn < other.turn
        return self._rank(pump) >= self._rank(other)
