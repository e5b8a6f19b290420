"""What is wanted: how many pumps, and when one should hand over. `protection` may still say no."""

from pumpctl.control.clock import Clock
from pumpctl.control.level import CLEARLY_MM, Level
from pumpctl.control.pump import Pump
from pumpctl.control.setpoints import Setpoints
from pumpctl.control.stages import Stages


class Demand:
    def __init__(self, clock: Clock, setpoints: Setpoints, level: Level, contacts: int) -> None:
        self.stages = Stages(clock, setpoints, level, contacts)
        self.pumps = 0  # wanted on, those on Hand included
        self.swaps_left = 0
        self._clock = clock
        self._setpoints = setpoints
        self._level = level
        self._spare_stages = 0
        self._swap_level: int | None = None

    def update(self, contacts: int, running: int) -> None:
        """Rule 6: a pump for each stage that is called, up to `max_running`."""
        self.stages.update(contacts, running)
        called, most = self.stages.count, self._setpoints.max_running
        self.pumps = called if called < most else most
        if called > most or self._spare_stages:
            self._plan_swaps(called - most, running)

    def _plan_swaps(self, spare_stages: int, running: int) -> None:
        """A stage beyond `max_running` suggests that a running pump is blocked."""
        if spare_stages <= 0:
            spare_stages = self.swaps_left = 0
        elif spare_stages > self._spare_stages:
            self.swaps_left = self._setpoints.max_running
            at_once = running >= self._setpoints.max_running
            self._swap_level = None if at_once else self._higher_by(CLEARLY_MM)
        self._spare_stages = spare_stages

    def wants_swap(self) -> bool:
        """Once; and if the well then goes on rising above `high`, each other running pump once."""
        gauge, level = self._level.gauge, self._swap_level
        return level is None or bool(self._level.high and gauge and gauge.at_least(level))

    def swapped(self) -> None:
        self.swaps_left -= 1
        self._swap_level = self._higher_by(CLEARLY_MM // 2)

    def _higher_by(self, millimetres: int) -> int:
        gauge = self._level.gauge
        return gauge.level + millimetres if gauge else self._setpoints.high

    def wants_relief(self, pump: Pump) -> bool:
        """A pump that has run for `max_run` should hand over, while any is still wanted."""
        return pump.on and not (pump.manual or pump.shift.running()) and self.pumps > 0

    def wants_exercise(self, pump: Pump) -> bool:
        """A pump that has stood for `max_idle` should turn, if there is water for it."""
        idle = self._clock.reached(pump.changed_at_s + self._setpoints.max_idle)
        return idle and self.stages.above_stop()
