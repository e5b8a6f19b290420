"""The whole plant as a board meets it: the well, its motors, sensors and contacts, and faults."""

import math
import random
from bisect import bisect_right

from pumpctl.control import inputs as bits
from pumpctl.control.clock import NEVER, SCAN_MS
from wetwell.devices import Device
from wetwell.settings.signals import contacts_of, sensors_of
from wetwell.sim.faults import Fault
from wetwell.sim.scenario import Scenario
from wetwell.sim.well import Well
from wetwell.sizing.plant import Shares

CLOGGED_SHARE, WORN_SHARE = 0.1, 0.6
NOISE_MM, NOISE_STEP_MS = 500, 1000
DRIFT_MM, DRIFT_STEP_MS, DRIFT_STEPS = 5, 60_000, 400

_STEPS_MS = {"level.noise": NOISE_STEP_MS} | dict.fromkeys(
    ("level.drift", "level.drift_up"), DRIFT_STEP_MS
)


class Probe:
    """A level sensor. Between `lowest` and `highest` it reads the true level plus `error`."""

    def __init__(self, device: Device, floor: float) -> None:
        sight: tuple[int, int] = device.sight_mm(floor) or (-NEVER, NEVER)
        self.goes_blind: bool = device.goes_blind
        self.lowest, self.highest = sight
        self.error = 0
        self.dead = False
        self.frozen_at: int | None = None

    def read(self, level: int) -> int | None:
        level = self.error + (level if self.frozen_at is None else self.frozen_at)
        if self.dead or (self.goes_blind and level > self.highest):
            return None
        return (
            self.lowest if level < self.lowest else level if level < self.highest else self.highest
        )

    def band(self, level: int, low: int, high: int) -> tuple[int, int]:
        """The true levels around this one for which the reading stays in [low, high)."""
        if self.dead or self.frozen_at is not None:
            return -NEVER, NEVER
        error, reading = self.error, level + self.error
        if reading > self.highest:
            return self.highest + 1 - error, NEVER
        if reading < self.lowest:
            return -NEVER, self.lowest - error
        if self.goes_blind:
            # The last reading before it goes blind counts, so there each millimetre is a step.
            if reading >= self.highest - 50:
                return level, level + 1
            high = min(high, self.highest - 50)
        return low - error, high - error


class Site:
    def __init__(self, scenario: Scenario) -> None:
        control, station = scenario.control, scenario.station
        self.well = Well(scenario)
        self.probes = [Probe(device, self.well.floor) for device in sensors_of(station)]
        self.active: set[str] = set()  # the faults
        self.powered = True
        self.relays = 0
        self.next_change_ms = 0.0  # when `update_faults` is due
        self.pump_contacts = [0] * control["pumps"]
        self._faults = scenario.faults + (Fault("generator", 0),) * (scenario.mode == "generator")
        self._control = control
        self._wired = [0] * (1 + control["pumps"])
        self._when_open = [0] * len(self._wired)
        for contact in contacts_of(station):
            self._wired[contact.pump] |= contact.bit
            self._when_open[contact.pump] |= 0 if contact.set_when_closed else contact.bit
        self._edges = sorted({-NEVER, NEVER, *self._float_levels()})
        self._zones: dict[int, tuple[int, int, int]] = {}
        self._motors: dict[int, tuple[Shares, bool, list[int]]] = {}

    def _float_levels(self) -> list[int]:
        control = self._control
        levels = {
            "high_float": [control["high"]],
            "low_float": [control["low"] + 1],
            "stop_float": [min(control["stop"]) + 1],
            "start_float": control["start"],
        }
        return [level for name in control["inputs"] for level in levels.get(name, [])]

    def station_contacts(self, level: int) -> tuple[int, int, int]:
        """The station's bits at this level, and the range of levels that has the same."""
        zone = bisect_right(self._edges, level)
        if zone not in self._zones:
            dead = "field.off" in self.active
            contacts = self._when_open[0] if dead else self._station_bits(level) & self._wired[0]
            self._zones[zone] = contacts, self._edges[zone - 1], self._edges[zone]
        return self._zones[zone]

    def _station_bits(self, level: int) -> int:
        control, active = self._control, self.active

        def lifted(name: str, by_water: bool) -> bool:
            return f"{name}.stuck_up" in active or (by_water and f"{name}.stuck_down" not in active)

        contacts = (
            bits.HIGH_FLOAT_UP * lifted("high_float", level >= control["high"])
            | bits.LOW_FLOAT_DOWN * (not lifted("low_float", level > control["low"]))
            | bits.STOP_FLOAT_UP * lifted("stop_float", level > min(control["stop"]))
            | bits.ESTOP * ("estop" in active)
            | bits.NO_SUPPLY * ("supply.off" in active)
            | bits.ON_GENERATOR * ("generator" in active)
        )
        for stage, start in enumerate(control["start"]):
            contacts |= (
                bits.START_FLOAT_UP * lifted(f"start_float{stage + 1}", level >= start) << stage
            )
        return contacts

    def set_relays(self, relays: int) -> None:
        self.relays = relays
        if relays not in self._motors:
            self._motors[relays] = self._follow_relays(relays)
        shares, pumping, self.pump_contacts = self._motors[relays]
        self.well.run_pumps(shares, pumping)

    def _follow_relays(self, relays: int) -> tuple[Shares, bool, list[int]]:
        shares, contacts = [], []
        supplied = self.powered and "supply.off" not in self.active
        for number, wired in enumerate(self._wired[1:], 1):
            has = {
                name.partition(".")[2] for name in self.active if name.startswith(f"pump{number}.")
            }
            called = relays >> number - 1 & 1 and not has & {"no_start", "off"}
            turning = bool(supplied and (called or "welded" in has) and "trip" not in has)
            share = CLOGGED_SHARE if "clogged" in has else WORN_SHARE if "worn" in has else 1.0
            shares.append(turning * share)
            contacts.append(
                wired
                & (
                    bits.RUNNING * turning
                    | bits.TRIPPED * ("trip" in has)
                    | bits.SEAL_LEAK * ("seal" in has)
                    | bits.NOT_AUTO * bool(has & {"off", "hand"})
                    | bits.HAND * ("hand" in has)
                )
            )
        seen = self._when_open[1:] if "field.off" in self.active else contacts
        return tuple(shares), any(shares), seen

    def update_faults(self) -> None:
        now = self.well.time_ms
        faults = [fault for fault in self._faults if fault.start_ms <= now < fault.end_ms]
        active = {fault.name for fault in faults}
        if active != self.active or not now:
            self.active, self.powered = active, "power.off" not in active
            if gravity := self.well.gravity:
                gravity.lets_out = "flap.stuck_shut" not in active
                gravity.lets_in = gravity.lets_out and "flap.stuck_open" in active
            self._zones.clear()
            self._motors.clear()
            self.set_relays(self.relays)
        for probe in self.probes:
            probe.dead = "field.off" in active
        if self.probes:
            probe = self.probes[0]
            probe.dead |= bool(active & {"level.open", "level.short"})
            probe.error = sum(_error_mm(fault, now) for fault in faults)
            if "level.frozen" not in active:
                probe.frozen_at = None
            elif probe.frozen_at is None:
                probe.frozen_at = self.well.millimetres()
        change = min((_next_change_ms(fault, now) for fault in self._faults), default=math.inf)
        # A scan just before each change lets the core see it as the sudden thing that it is.
        self.next_change_ms = change - SCAN_MS if change - SCAN_MS > now else change


def _error_mm(fault: Fault, now_ms: int) -> int:
    if fault.name not in _STEPS_MS:
        return 0
    step = (now_ms - fault.start_ms) // _STEPS_MS[fault.name]
    if fault.name == "level.noise":
        return random.Random(step).randint(-NOISE_MM, NOISE_MM)
    return min(step, DRIFT_STEPS) * DRIFT_MM * (1 if fault.name == "level.drift_up" else -1)


def _next_change_ms(fault: Fault, now_ms: int) -> float:
    if now_ms < fault.start_ms:
        return fault.start_ms
    if now_ms >= fault.end_ms:
        return math.inf
    step = _STEPS_MS.get(fault.name)
    if step and (fault.name == "level.noise" or now_ms - fault.start_ms < step * DRIFT_STEPS):
        return min(fault.end_ms, now_ms + step - (now_ms - fault.start_ms) % step)
    return fault.end_ms
