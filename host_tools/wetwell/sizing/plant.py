"""What a simulation needs to know of the design: the inflows, and what the pumps give and draw."""

from dataclasses import dataclass, field
from typing import NamedTuple

from wetwell.sizing import operation, population, pumps, routing
from wetwell.sizing.hydraulics import System
from wetwell.sizing.machines import Pump, operating_flows, pumps_of
from wetwell.sizing.method import sheet_of
from wetwell.sizing.outfall import Culvert, culvert_of
from wetwell.sizing.runoff import Storm
from wetwell.sizing.sheet import Sheet
from wetwell.sizing.system import system_of
from wetwell.station import Problem, Station
from wetwell.station.units import WATER_WEIGHT

Shares = tuple[float, ...]  # of its sound flow that each pump gives: 0 while it is off


class Duty(NamedTuple):
    flow: float
    power: float  # electrical, in W. It is 0 unless the plant `has_power`


@dataclass(frozen=True)
class Plant:
    """`storm` is the one that lifts the level highest; `design_flows` have `[inflow]`'s keys."""

    storm: Storm | None
    design_flows: dict[str, float]
    pumps: tuple[Pump, ...]
    rated_flows: tuple[float, ...]  # of each pump alone
    system: System | None
    motor_efficiency: float
    culvert: Culvert | None
    # Thousands of runs ask for the same points, and each takes a search to find.
    _duties: dict[tuple[float, Shares], Duty] = field(default_factory=dict, compare=False)

    @property
    def has_curve(self) -> bool:
        return bool(self.system and self.pumps[0].heads)

    @property
    def has_power(self) -> bool:
        return bool(self.system) and all(pump.efficiencies for pump in self.pumps)

    def flows(self, level: float, shares: Shares) -> list[float]:
        """Of each pump, were it sound. A weak one leaves the others room in a shared main."""
        if self.system and self.has_curve:
            return operating_flows(self.pumps, self.system, level, shares)
        return [flow * bool(share) for flow, share in zip(self.rated_flows, shares, strict=True)]

    def duty(self, level: float, shares: Shares) -> Duty:
        if (level, shares) not in self._duties:
            flows = self.flows(level, shares)
            total = sum(flow * share for flow, share in zip(flows, shares, strict=True))
            power = sum(self._power(level, pump, flow, total) for pump, flow in enumerate(flows))
            self._duties[level, shares] = Duty(total, power)
        return self._duties[level, shares]

    def _power(self, level: float, pump: int, flow: float, total: float) -> float:
        if not (self.system and self.has_power and flow):
            return 0.0
        lift = max(self.system.head(level, pump, flow, total), 0)
        efficiency = self.pumps[pump].efficiency(flow) * self.motor_efficiency
        return WATER_WEIGHT * flow * lift / efficiency

    def running(self, count: int, largest: bool = False) -> Shares:
        """The shares while so many of the smallest pumps run, or of the largest."""
        order = pumps.by_size(self.rated_flows)
        chosen = order[:count] if largest else order[len(order) - count :]
        return tuple(float(pump in chosen) for pump in range(len(order)))

    def capacity(self, level: float, count: int, largest: bool = False) -> float:
        return self.duty(level, self.running(count, largest)).flow


def for_simulation(station: Station) -> Plant:
    return plant_of(sheet_of(station))


def plant_of(sheet: Sheet) -> Plant:
    station = sheet.station
    if omission := sheet.omissions.get(operation.flow):
        raise station.error(Problem("pumps.flow", omission.reason))
    return Plant(
        storm=routing.storm_of(sheet),
        design_flows=population.design_flows(sheet),
        pumps=pumps_of(station),
        rated_flows=tuple(operation.flows_alone(sheet)),
        system=system_of(sheet) if "head.total_m" in sheet.values else None,
        motor_efficiency=station.pumps.motor_efficiency,
        culvert=culvert_of(station),
    )
