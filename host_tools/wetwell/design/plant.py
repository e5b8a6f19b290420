"""What a simulation needs to know of the design: the inflows, and what the pumps give and draw."""

from dataclasses import dataclass

from wetwell.design import head, operation, pumps, routing
from wetwell.design.hydraulics import PumpCurve, System
from wetwell.design.method import sheet_of
from wetwell.design.runoff import Storm
from wetwell.station import Problem, Station
from wetwell.station.units import WATER_WEIGHT


@dataclass(frozen=True)
class Plant:
    """`storm` is the one that lifts the level highest; `design_flows` are those of `[inflow]`."""

    storm: Storm | None
    design_flows: dict[str, float]
    rated_flow: float
    system: System | None
    curve: PumpCurve | None
    efficiency: float | None

    @property
    def has_curve(self) -> bool:
        return self.curve is not None

    def pump_flow(self, level: float, running: float) -> float:
        """Of each running pump, in m³/s."""
        if self.curve and self.system:
            return self.curve.operating_flow(self.system, level, running)
        return self.rated_flow

    def pump_power(self, level: float, running: float) -> float | None:
        """Electrical, of each running pump, in W. None when the head or efficiency is unknown."""
        if not (self.system and self.efficiency):
            return None
        flow = self.pump_flow(level, running)
        lift = max(self.system.head(level, flow, running), 0)
        return WATER_WEIGHT * flow * lift / self.efficiency


def for_simulation(station: Station) -> Plant:
    sheet = sheet_of(station)
    if omission := sheet.omissions.get(pumps.flow):
        raise station.error(Problem("pumps.flow", omission.reason))
    system = head.system_of(sheet) if "head.total_m" in sheet.values else None
    of_pump = station.pumps.pump_efficiency
    return Plant(
        storm=routing.storm_of(sheet),
        design_flows={name: flow for name, flow in station.inflow if flow},
        rated_flow=sheet["pumps.flow_l_s"],
        system=system,
        curve=operation.curve_of(station) if system and station.pumps.curve else None,
        efficiency=of_pump and of_pump * station.pumps.motor_efficiency,
    )
