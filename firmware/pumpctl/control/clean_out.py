"""Pump below the stop level, to carry grease and grit away. One pump does it, for a bounded time.

It pumps down to the stop level as usual, goes on below it, and then waits for the water to return.
"""

from pumpctl import const
from pumpctl.control.alarms import LOW_LEVEL
from pumpctl.control.dispatcher import Dispatcher
from pumpctl.control.inputs import HAND
from pumpctl.control.mode import Mode
from pumpctl.control.probes import PAUSE
from pumpctl.control.pump import Pump

_PATIENCE_S = const(3600)  # for the stop level, and for the water's return


class CleanOut(Mode):
    def __init__(self, core: Dispatcher, settings: dict[str, int]) -> None:
        super().__init__(core.announce)
        self._core = core
        self._level, self._longest_s = settings["level"], settings["longest"]
        self._every_s = settings["every"]
        self._pump: Pump | None = None  # once it runs below the stop level
        self._refilling = False
        self._ends_s = 0

    def why_not(self) -> str:
        core = self._core
        level = core.level
        if core.protection.halted:
            return "halted"
        if core.alarms[0].active or core.protection.high:
            return "alarm"
        if not (level.gauge or level.floats.between):
            return "no_level"
        for pump in core.pumps:
            if core.inputs.contacts[pump.number] & HAND or pump.test.left():
                return "hand"
        return ""

    def begin(self) -> None:
        if not self.name:
            self._ends_s = self._core.clock.seconds() + _PATIENCE_S
            self.switch("clean_out")

    def update(self) -> None:
        core = self._core
        if not self.name:
            if self._is_due():
                self.begin()
        elif self.why_not() or core.clock.reached(self._ends_s) or self._is_deep_enough():
            self._finish()
        elif not self._refilling:
            self._pump_down()
        elif not core.protection.dry:
            self.end()
        if self._refilling or self._pump:
            core.level.faults &= ~LOW_LEVEL

    def _is_due(self) -> bool:
        """It joins an ordinary run, and so costs no start. Other modes go first."""
        core = self._core
        if not (self._every_s and core.running and core.demand.pumps):
            return False
        for mode in core.modes:
            if mode.name:
                return False
        due = core.clock.reached(core.cleaned_at_s + self._every_s)
        return due and not self.why_not()

    def _is_deep_enough(self) -> bool:
        pump, gauge = self._pump, self._core.level.gauge
        if not pump:
            return False
        return not pump.cleaning or (gauge is not None and not gauge.at_least(self._level + 1))

    def _pump_down(self) -> None:
        core = self._core
        demand = core.demand
        if not (demand.pumps or core.level.probes.state == PAUSE):
            demand.pumps, demand.reason = 1, "clean_out"
        if not (self._pump or demand.stages.above_stop()):
            for pump in core.pumps:
                if pump.on and not (self._pump and self._pump.turn > pump.turn):
                    self._pump = pump
            if self._pump:
                self._pump.cleaning = True
                self._ends_s = core.clock.seconds() + self._longest_s
                core.clock.again()

    def _finish(self) -> None:
        """A try that was broken off counts too, or the schedule would repeat it at every run."""
        core, had_pump = self._core, self._pump is not None
        core.cleaned_at_s = core.clock.seconds()
        self._stop_pump()
        if had_pump and not self.why_not():
            self._refilling, self._ends_s = True, core.clock.seconds() + _PATIENCE_S
            core.clock.again()
        else:
            self.end()

    def _stop_pump(self) -> None:
        if self._pump and self._pump.cleaning:
            self._pump.cleaning = False
            if not (self._core.demand.stages.count or self._core.protection.high):
                self._core.stop(self._pump, "clean_out")
        self._pump = None

    def end(self) -> None:
        if self.name and not self._refilling:  # or a scheduled one would begin again at once
            self._core.cleaned_at_s = self._core.clock.seconds()
        self._stop_pump()
        self._refilling = False
        self.switch("")
