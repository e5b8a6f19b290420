"""When no controller could avoid a spill or a dry run. docs/control.md gives the reasons."""

from collections.abc import Collection
from itertools import pairwise

from wetwell.sim.faults import SENSOR_FAULTS
from wetwell.sim.scenario import Scenario
from wetwell.sim.site import CLOGGED_SHARE, WORN_SHARE
from wetwell.text import Text

CANNOT_CARRY = Text("the remaining pumps cannot carry the inflow")
BLIND_TO_HIGH = Text("neither the sensor nor the high float can show high water")
BLIND_TO_LOW = Text("neither the sensor nor the low float can show low water")
WELDED = Text("a contactor is welded")

# Two situations give the same inputs here, and need opposite actions.
DRY_OR_HIGH = Text(
    "with the sensor out, a low well whose high float is stuck up reads like a high well whose low"
    " float is stuck down"
)
WHICH_PUMP = Text(
    "with the sensor out, a blocked pump reads like a sound one that barely carries the inflow"
)
FALL_OR_DRIFT = Text(
    "with the high float stuck up and the low one out, a level that falls very slowly reads like a"
    " sensor that drifts down"
)
READS_HIGH = Text(
    "with no low float to tell, a sensor that reads high by a steady amount reads like a sound one"
)
WELD_OR_PANEL = Text(
    "away from Auto, a welded contactor reads like a motor that the panel's own selector runs"
)

_SPARE_CAPACITY = 1.5  # times the inflow: with less, one run may not bring the high float down
_DRIFT_M_S = 0.010 / 60
_STOPS_A_PUMP = ("trip", "no_start", "off", "out")
_STOPS_ALL = {"power.off", "supply.off", "estop"}


def capacity(scenario: Scenario, faults: Collection[str]) -> float:
    """Of the best pumps that may run together, at the overflow level."""
    setpoints, wired = scenario.setpoints, set(scenario.control["inputs"])
    if _STOPS_ALL & set(faults) or (
        "field.off" in faults and wired & {"trip", "estop", "supply_ok", "auto"}
    ):
        return 0

    def strength(pump: int) -> float:
        has = {how for how in (*_STOPS_A_PUMP, "clogged", "worn") if f"pump{pump}.{how}" in faults}
        if has.intersection(_STOPS_A_PUMP):
            return 0
        return CLOGGED_SHARE if "clogged" in has else WORN_SHARE if has else 1

    # A pump on Hand keeps its place, whatever it gives.
    pumps = range(1, setpoints.pumps + 1)
    order = sorted(
        pumps,
        key=lambda n: (f"pump{n}.hand" in faults, strength(n) * setpoints.pump_flows[n - 1]),
        reverse=True,
    )
    running = order[: _most_running(scenario, faults)]
    shares = tuple(float(strength(n) * (n in running)) for n in pumps)
    return scenario.plant.duty(setpoints.overflow, shares).flow


def _most_running(scenario: Scenario, faults: Collection[str]) -> int:
    generator = scenario.control["modes"].get("generator")
    limited = generator and "generator" in faults
    return int(generator["max_running"]) if limited else scenario.setpoints.max_running


def _backflow(scenario: Scenario, faults: Collection[str]) -> float:
    """From the river at its highest, into a well at its first start level."""
    culvert, river = scenario.plant.culvert, scenario.river
    if not (culvert and river and "flap.stuck_open" in faults):
        return 0
    return culvert.flow(max(river.levels), scenario.setpoints.start[0])


def sensor_is_out(scenario: Scenario, faults: Collection[str]) -> bool:
    sensors = len(scenario.control["sensors"])
    failed = any(f"level.{how}" in faults for how in SENSOR_FAULTS)
    return "field.off" in faults or sensors <= failed


def float_is_out(scenario: Scenario, faults: Collection[str], name: str) -> bool:
    stuck = f"{name}.stuck_up" in faults or f"{name}.stuck_down" in faults
    return stuck or "field.off" in faults or name not in scenario.control["inputs"]


def _overwhelms(scenario: Scenario, outflow: float) -> bool:
    """Whether the well would spill with this outflow from its first start level on."""
    setpoints, inflow = scenario.setpoints, scenario.inflow
    if len(inflow.times) == 1:
        return outflow <= inflow.flows[0]
    room = setpoints.storage.volume(setpoints.start[0], setpoints.overflow)
    return room <= sum(
        (ends - begins) * _mean_above_zero(first - outflow, last - outflow)
        for (begins, first), (ends, last) in pairwise(zip(inflow.times, inflow.flows, strict=True))
    )


def _mean_above_zero(first: float, last: float) -> float:
    lower, upper = sorted((first, last))
    return (
        0 if upper <= 0 else (lower + upper) / 2 if lower >= 0 else upper**2 / (upper - lower) / 2
    )


def for_spill(scenario: Scenario, faults: Collection[str]) -> Text | None:
    setpoints, outflow = scenario.setpoints, capacity(scenario, faults)
    if _overwhelms(scenario, outflow - _backflow(scenario, faults)):
        return CANNOT_CARRY
    if not sensor_is_out(scenario, faults):
        return None
    if float_is_out(scenario, faults, "high_float"):
        return BLIND_TO_HIGH
    barely = outflow < _SPARE_CAPACITY * max(scenario.inflow.flows)
    if "low_float.stuck_down" in faults and barely:
        return DRY_OR_HIGH
    # A swap is needed if the running pump is blocked, and costs its rest if the other is dead.
    doubtful = (".clogged", ".worn", ".no_start") if barely else (".clogged", ".worn")
    blocked = any(name.endswith(doubtful) for name in faults)
    return WHICH_PUMP if blocked and _most_running(scenario, faults) < setpoints.pumps else None


def for_dry_run(scenario: Scenario, faults: Collection[str]) -> Text | None:
    """Each needs an alarm too."""
    if any(name.endswith(".welded") for name in faults):
        return WELDED
    if sensor_is_out(scenario, faults):
        if float_is_out(scenario, faults, "low_float"):
            return BLIND_TO_LOW
        return DRY_OR_HIGH if "high_float.stuck_up" in faults else None
    if "high_float.stuck_up" in faults and float_is_out(scenario, faults, "low_float"):
        net = capacity(scenario, faults) - max(scenario.inflow.flows)
        if 0 < net < _DRIFT_M_S * scenario.setpoints.storage.area(scenario.setpoints.low):
            return FALL_OR_DRIFT
    return None


def for_silence(scenario: Scenario, faults: Collection[str]) -> Text | None:
    """Of a dry run that raises no alarm."""
    for pump in (name.removesuffix(".welded") for name in faults if name.endswith(".welded")):
        if f"{pump}.hand" in faults or f"{pump}.off" in faults:
            return WELD_OR_PANEL
    unseen = "level.drift_up" in faults and float_is_out(scenario, faults, "low_float")
    return READS_HIGH if unseen else None
