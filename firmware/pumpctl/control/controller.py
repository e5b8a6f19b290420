"""The control core: inputs and elapsed time go in, relays and events come out.

Each step reads the level, asks `demand` what is wanted and `protection` what is allowed, and then
starts or stops the pump that `rotation` picks.
"""

from pumpctl import const
from pumpctl.control.alarms import (
    LOW_FLOW,
    MAX_RUN,
    NO_START,
    OVERFLOW,
    STATION_CONTACTS,
    Alarms,
    raised_by,
)
from pumpctl.control.clock import Clock, Timer
from pumpctl.control.demand import Demand
from pumpctl.control.inputs import RESET, Inputs
from pumpctl.control.level import Level
from pumpctl.control.meter import SPILLING, Meter
from pumpctl.control.protection import Protection
from pumpctl.control.pump import Pump
from pumpctl.control.rotation import Rotation
from pumpctl.control.setpoints import Setpoints

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    Event = tuple[str, int, str, int, int]  # type, pump, reason or alarm, its number, litres

_EXERCISE_MS = const(10_000)
_CHECKPOINT_MS = const(600_000)


class Controller:
    def __init__(self, setpoints: Setpoints, inputs: Inputs) -> None:
        """`inputs` holds the first reading now, and a fresh one at every step."""
        panel = inputs.contacts[0]
        self.setpoints = setpoints
        self.inputs = inputs
        self.clock = clock = Clock()
        self.relays = 0  # one bit for each pump
        self.events: list[Event] = []  # the caller empties it
        self.board_faults = 0  # alarms that only the caller can know of
        self.level = Level(clock, setpoints, panel)
        self.alarms = [Alarms(clock, n, self.announce) for n in range(setpoints.pumps + 1)]
        self.pumps = [Pump(clock, setpoints, alarms) for alarms in self.alarms[1:]]
        self.meter = Meter(clock, setpoints, self.pumps)
        self._demand = Demand(clock, setpoints, self.level, panel)
        self._protection = Protection(clock, setpoints, self.level, panel)
        self._rotation = Rotation(setpoints, self.pumps, self._protection)
        self._checkpoint = Timer(clock)
        self._panel = panel
        self._panel_faults = raised_by(panel, STATION_CONTACTS)
        self._running = self._turn = self._remembered = 0

    def step(self, elapsed_ms: int) -> None:
        level, protection, contacts = self.level, self._protection, self.inputs.contacts
        self.clock.advance(elapsed_ms)
        if contacts[0] != self._panel:
            self._follow_panel(contacts[0])
        level.update(self.inputs, elapsed_ms)
        self._demand.update(contacts[0], self._running)

        manual = automatic = 0
        moving = SPILLING if level.faults & OVERFLOW else 0
        for pump in self.pumps:
            pump.watch(contacts[pump.number], protection.halted)
            if pump.on and (reason := protection.why_stop(pump)):
                self._stop(pump, reason)
            if pump.turning:
                moving |= pump.bit
            if pump.manual:
                manual += pump.on or protection.rested(pump)
            elif pump.on:
                automatic += 1
            if pump.faults or pump.latched or pump.alarms.known:
                pump.alarms.update(pump.faults, pump.latched)
        if protection.allows_starts():
            self._dispatch(manual, automatic)

        self.meter.update(moving, None if level.disputed else level.gauge)
        self.alarms[0].update(level.faults | self._panel_faults | self.board_faults, 0)

    def _follow_panel(self, contacts: int) -> None:
        if contacts & ~self._panel & RESET:
            self.reset_alarms()
        self._protection.follow_panel(contacts)
        self._panel, self._panel_faults = contacts, raised_by(contacts, STATION_CONTACTS)

    def _dispatch(self, manual: int, automatic: int) -> None:
        """Bring the running pumps to what is wanted: at most one start or hand-over in a scan."""
        setpoints, demand = self.setpoints, self._demand
        wanted = demand.pumps - manual if demand.pumps > manual else 0
        if automatic > wanted:
            self._stop_surplus()
        elif automatic + manual > self._running:
            self._start_manual()
        elif automatic < wanted:
            fresh = self._rotation.next_to_start()
            if fresh:
                self._start(fresh, "level")
        elif demand.swaps_left:
            self._swap()
        elif setpoints.max_idle and not self._running:
            self._exercise()
        if setpoints.max_run and self._running:
            self._relieve_long_runs()

    def _next_to_stop(self, longest_running: bool) -> Pump | None:
        return self._rotation.next_to_stop(longest_running, self._demand.stages.above_stop())

    def _stop_surplus(self) -> None:
        gap = self._protection.stop_gap
        pump = None if gap.running() else self._next_to_stop(self.setpoints.rotation == "cycle")
        if pump:
            own_run = pump.reason in ("exercise", "hand", "test")
            self._stop(pump, pump.reason if own_run else "level")
            gap.start(self.setpoints.stagger)

    def _start_manual(self) -> None:
        protection = self._protection
        if self._running < self.setpoints.max_running:
            for pump in self.pumps:
                if pump.manual and protection.rested(pump) and not protection.start_gap.running():
                    self._start(pump, "test" if pump.test.left() else "hand")
                    return

    def _swap(self) -> None:
        if self._demand.wants_swap():
            tired, fresh = self._next_to_stop(True), self._rotation.next_to_start()
            if tired and fresh:
                self._stop(tired, "swap")
                self._start(fresh, "swap")
                self._demand.swapped()

    def _relieve_long_runs(self) -> None:
        """With no sound pump to take over, the tired one runs on and raises its alarm."""
        for pump in self.pumps:
            if self._demand.wants_relief(pump):
                fresh = self._rotation.next_to_start()
                if fresh and not fresh.latched:
                    self._stop(pump, "max_run")
                    self._start(fresh, "swap")
                    return
                if not (pump.faults & MAX_RUN or self._protection.start_gap.running()):
                    pump.faults |= MAX_RUN
                    self.clock.again()

    def _exercise(self) -> None:
        for pump in self.pumps:
            if self._demand.wants_exercise(pump) and self._protection.may_start(pump):
                if not self._protection.start_gap.running():
                    self._start(pump, "exercise")
                return

    def _start(self, pump: Pump, reason: str) -> None:
        if pump.manual:
            hold_ms = 0
        else:
            hold_ms = _EXERCISE_MS if reason == "exercise" else self.setpoints.min_run
            if self.level.high:
                reason = "high_level"
        self._turn += 1
        pump.start(reason, self._turn, hold_ms)
        self.relays |= pump.bit
        self._running += 1
        self._protection.start_gap.start(self.setpoints.stagger)
        self.announce("start", pump.number, reason, pump.starts)

    def _stop(self, pump: Pump, reason: str) -> None:
        run_s = pump.stop(reason)
        if all(each.latched & ~LOW_FLOW for each in self.pumps):
            pump.latched &= ~NO_START  # with the mains out, all would latch and then spill
        self.relays &= ~pump.bit
        self._running -= 1
        litres = self.meter.flow(pump) * run_s // 1000 if pump.turning else 0
        self.announce("stop", pump.number, reason, run_s, litres)

    def announce(self, kind: str, pump: int, name: str, number: int, litres: int = 0) -> None:
        self.events.append((kind, pump, name, number, litres))
        if name == "overflow" and kind == "alarm":
            self.meter.overflows += 1
        self.clock.again()

    def stop_all(self, reason: str) -> None:
        for pump in self.pumps:
            if pump.on:
                self._stop(pump, reason)

    def elevation(self) -> int | None:
        gauge = self.level.gauge
        return self.setpoints.floor + gauge.level if gauge else None

    def all_well(self) -> bool:
        for alarms in self.alarms:  # noqa: SIM110  all() would allocate
            if alarms.active:
                return False
        return True

    def acknowledge_alarms(self) -> None:
        for alarms in self.alarms:
            alarms.unacknowledged = 0

    def reset_alarms(self) -> None:
        """Give every latched pump and every witness that was set aside another chance."""
        self.acknowledge_alarms()
        self.level.forgive()
        for pump in self.pumps:
            pump.reset()

    def run_test(self, pump: Pump, duration_ms: int) -> str:
        """Run a pump as on Hand, or with no duration stop it. Gives what forbids it."""
        if not duration_ms:
            pump.test.stop()
            return ""
        refusal = self._protection.why_no_test(pump, self._running)
        if not refusal:
            pump.test.start(duration_ms)
        return refusal

    def retune(self, values: "dict[str, Any]") -> None:
        """Take new setpoints for the same wiring, with no pump stopped."""
        for pump in self.pumps:
            pump.shift.end += values["max_run"] - self.setpoints.max_run
            if values["flows"] != self.setpoints.flows:
                pump.strength = 0  # it was a share of the old rating
        self.setpoints.update(values)
        self.announce("settings", 0, "", 0)

    def must_remember(self) -> bool:
        """Whether `remember` has news that a power cut must not lose."""
        if self._fingerprint() != self._remembered:
            return True
        return self._checkpoint.armed and not self._checkpoint.running()

    def _fingerprint(self) -> int:
        """A number that changes with each start, stop, latch and overflow."""
        total = self._turn * 2 - self._running + self.meter.overflows
        for pump in self.pumps:
            total += pump.latched << 20
        return total

    def remember(self) -> "dict[str, Any]":
        meter = self.meter
        owed_ms = max(max(pump.rest.left(), pump.cycle.left()) for pump in self.pumps)
        self._remembered = self._fingerprint()
        self._checkpoint.armed = bool(owed_ms or self._running)
        # More often just after a boot, so that a rest runs out even if the board keeps restarting.
        period_ms = min(max(self.clock.seconds(), 4) * 1000, _CHECKPOINT_MS)
        self._checkpoint.start(period_ms if self._running else min(owed_ms, period_ms))
        self._checkpoint.wake_at_end()
        return {
            "pumps": [pump.remember(meter.pumped_ml(pump)) for pump in self.pumps],
            "well": {
                "cycles": self._demand.stages.cycles,
                "overflows": meter.overflows,
                "overflow_ms": meter.spilled_ms(),
                "first_volume": meter.first_volume,
            },
        }

    def recall(self, memory: "dict[str, Any]") -> None:
        """No time is taken to have passed while the power was off."""
        meter = self.meter
        for pump, remembered in zip(self.pumps, memory["pumps"]):
            pump.recall(remembered)
            self._turn = max(self._turn, pump.turn)
        well = memory["well"]
        self._demand.stages.cycles = well["cycles"]
        meter.overflows = well["overflows"]
        meter.overflow_ms = well["overflow_ms"]
        meter.first_volume = well["first_volume"]
