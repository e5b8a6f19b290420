"""The runs of the acceptance test: which faults, at which moments, and for how long."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from wetwell.design import Plant
from wetwell.sim import inflows
from wetwell.sim.faults import (
    FLOAT_FAULTS,
    PUMP_FAULTS,
    SENSOR_FAULTS,
    Fault,
    fault_names,
    input_needed,
    pump_of,
    to_scans_ms,
)
from wetwell.sim.inflows import Inflow
from wetwell.sim.runner import Simulation
from wetwell.sim.scenario import Scenario
from wetwell.sim.site import DRIFT_STEP_MS, DRIFT_STEPS
from wetwell.sim.summary import Summary
from wetwell.station.units import YEAR

DUTY_SHARES = (0.1, 0.5, 0.9)
FILLINGS = 4  # of the whole well: the longest that a run at a constant inflow lasts
SETTLED_STOPS = 5  # of each pump. Whatever latches does so within three
LONGEST_RUN_S = 5 * YEAR
POWER_CUT_MS = 60_000
NOISE_MS = 60_000
_LEAST_STRIDE_MS = 60_000


@dataclass(frozen=True)
class Run:
    scenario: Scenario  # as long as the run was
    summary: Summary
    events: list[dict[str, Any]]

    @property
    def fault_s(self) -> float:
        return self.scenario.faults[0].start_ms / 1000 if self.scenario.faults else 0


@dataclass(frozen=True)
class RememberingPlant(Plant):
    """Hundreds of runs ask for the same operating points, and each takes a search to find."""

    _flows: dict[tuple[float, int], float] = field(default_factory=dict)

    def pump_flow(self, level: float, running: int) -> float:
        if (level, running) not in self._flows:
            self._flows[level, running] = super().pump_flow(level, running)
        return self._flows[level, running]


def design_inflows(base: Scenario) -> list[Inflow]:
    flows = set(base.plant.design_flows.values())
    flows = flows or {share * _capacity(base, base.setpoints.duty) for share in DUTY_SHARES}
    storms = [inflows.storm(base.plant.storm)] if base.plant.storm else []
    return [*map(inflows.constant, sorted(flows)), *storms]


def fastest_inflows(base: Scenario) -> Iterator[Inflow]:
    """A stage cycles fastest when half of what its pump adds is needed."""
    for running in range(base.setpoints.duty):
        yield inflows.constant((_capacity(base, running) + _capacity(base, running + 1)) / 2)


def _capacity(base: Scenario, running: int) -> float:
    return running and running * base.plant.pump_flow(base.setpoints.start[0], running)


def duty(base: Scenario, inflow: Inflow) -> Scenario:
    """Long enough to fill the whole well and to empty it."""
    setpoints = base.setpoints
    volume = setpoints.storage.volume(setpoints.low, setpoints.overflow)
    seconds = volume / setpoints.pump_flow
    if len(inflow.times) > 1:
        seconds += inflow.times[-1]
    else:
        seconds = FILLINGS * (seconds + volume / inflow.flows[0] + setpoints.min_cycle)
    return replace(base, inflow=inflow, duration_ms=to_scans_ms(min(seconds, LONGEST_RUN_S)))


def single_faults(scenario: Scenario) -> Iterator[str]:
    yield "power.off"
    for name in fault_names(scenario.setpoints.pumps):
        how = name.partition(".")[2]
        if (
            how in PUMP_FAULTS
            or (how in SENSOR_FAULTS and scenario.control["sensors"])
            or (how in FLOAT_FAULTS and input_needed(name) in scenario.control["inputs"])
        ):
            yield name


def moments(healthy: Run, name: str) -> list[int]:
    """While the well fills, just before a start, early and midway in the run, and just before its
    stop; and just before the last pump joins it. A pump's faults take that pump's first run."""
    pump, end = pump_of(name), healthy.summary.duration_s
    starts = [event for event in healthy.events if event["type"] == "start"]
    first = next((event for event in starts if event["pump"] == pump), starts[0] if starts else {})
    start = first.get("t_s", end / 2)
    stops = [event for event in healthy.events if event["type"] == "stop"]
    filling = max((event["t_s"] for event in stops if event["t_s"] <= start), default=0)
    stop = next((event["t_s"] for event in stops if event["pump"] == first["pump"]), end)
    joined = max((event["t_s"] for event in starts if event["t_s"] < stop), default=start)
    seconds = (filling + start) / 2, start - 1, start + 10, (start + stop) / 2, stop - 1, joined - 1
    return sorted({to_scans_ms(max(0, moment)) for moment in seconds})


def with_fault(scenario: Scenario, name: str, start_ms: int) -> tuple[Scenario, int]:
    """Also gives the time from which the fault changes no more."""
    faults: tuple[Fault, ...] = (Fault(name, start_ms),)
    steady_ms = start_ms
    if name == "power.off":
        steady_ms += POWER_CUT_MS
        faults = (Fault(name, start_ms, steady_ms),)
    elif name == "level.noise":
        # The core sets it aside within seconds, and for good: an open loop is quicker to simulate.
        steady_ms += NOISE_MS
        faults = (Fault(name, start_ms, steady_ms), Fault("level.open", steady_ms))
    elif name.startswith("level.drift"):
        steady_ms += DRIFT_STEPS * DRIFT_STEP_MS
    return replace(scenario, faults=faults, duration_ms=steady_ms + scenario.duration_ms), steady_ms


def run(scenario: Scenario, steady_ms: int = 0) -> Run:
    """At a constant inflow it ends early: once the well spills, or only repeats its cycle."""
    events: list[dict[str, Any]] = []
    simulation = Simulation(scenario, events.append)
    well, constant = simulation.site.well, len(scenario.inflow.times) == 1
    stops = 0
    simulation.run_until(steady_ms if constant else scenario.duration_ms)
    while well.time_ms < scenario.duration_ms and well.first_spill_s is None:
        if stops >= SETTLED_STOPS * scenario.setpoints.pumps:
            break
        heard = len(events)
        stride_ms = max(_LEAST_STRIDE_MS, to_scans_ms((well.time_ms - steady_ms) / 8000))
        simulation.run_until(min(well.time_ms + stride_ms, scenario.duration_ms))
        stops += sum(map(_ends_a_cycle, events[heard:]))
    return Run(replace(scenario, duration_ms=well.time_ms), simulation.summary(), events)


def _ends_a_cycle(event: dict[str, Any]) -> bool:
    return event["type"] == "stop" and event["reason"] in ("level", "low_level")
