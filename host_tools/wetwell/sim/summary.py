"""What a simulation found."""

from dataclasses import asdict, dataclass
from typing import Any


@dataclass(frozen=True)
class PumpSummary:
    starts: int
    run_s: float
    shortest_cycle_s: float | None  # None with fewer than two starts
    most_hourly_starts: int = 0  # in any 60 minutes


@dataclass(frozen=True)
class PeriodSummary:
    pumped_m3: float
    energy_kwh: float | None
    cost: float | None  # None with no prices


@dataclass(frozen=True)
class Summary:
    """The fields are the keys of `wetwell simulate --json`."""

    station: str
    duration_s: float
    min_level_m: float
    max_level_m: float
    end_level_m: float
    min_pumping_level_m: float | None  # None if no motor ran
    inflow_m3: float
    pumped_m3: float
    overflow_m3: float
    first_overflow_s: float | None
    energy_kwh: float | None  # None when the head or the pumps' efficiency is unknown
    pumps: list[PumpSummary]
    alarms: list[str]  # in the order in which they were first raised
    notes: list[str]
    dry_run_s: float = 0  # with a motor running more than 0.10 m below the low level
    gravity_m3: float = 0  # out through the outfall
    backflow_m3: float = 0  # in from the river
    periods: dict[str, PeriodSummary] | None = None  # `peak` and `off_peak`, with a tariff

    def to_json(self) -> dict[str, Any]:
        return asdict(self)
