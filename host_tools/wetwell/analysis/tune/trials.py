"""The parts of a record on which settings are chosen and tested, and what a run on them gives."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Literal, NamedTuple

import numpy as np

from wetwell.sim.engine import Simulation
from wetwell.sim.faults import to_scans_ms
from wetwell.sim.inflows import Inflow
from wetwell.sim.scenario import Scenario
from wetwell.station.units import DAY

Goal = Literal["starts", "energy", "cost"]

WEEK = 7 * DAY
MOST_WEEKS = 4  # to choose on
OTHER_FLOWS = 0.85  # of the design's, to test on when there is no record


class Part(NamedTuple):
    inflow: Inflow
    duration_ms: int
    begins: datetime | None


@dataclass(frozen=True)
class Score:
    """Totals over some parts. Energy and cost are None where they are not known."""

    days: float
    starts: float
    energy: float | None
    cost: float | None
    spilled_m3: float
    highest_m: float
    alarms: frozenset[str]

    def of(self, goal: Goal) -> float:
        return float(getattr(self, goal) or 0)


def whole(scenario: Scenario) -> Part:
    return Part(scenario.inflow, scenario.duration_ms, scenario.begins)


def split(scenario: Scenario, is_recorded: bool) -> tuple[list[Part], list[Part]]:
    """To choose on: a few weeks spread over the record, with its wettest. To test on: the rest."""
    if not is_recorded:
        inflow = scenario.inflow
        length_ms = (
            WEEK * 1000 if inflow.repeats or len(inflow.flows) == 1 else scenario.duration_ms
        )
        other = replace(inflow, flows=[flow * OTHER_FLOWS for flow in inflow.flows])
        return [Part(inflow, length_ms, None)], [Part(other, length_ms, None)]
    seconds = scenario.duration_ms / 1000
    count = max(2, int(seconds // WEEK))
    length = WEEK if seconds >= 2 * WEEK else seconds / 2
    parts = [
        _cut(scenario, n * length, seconds if n == count - 1 else (n + 1) * length)
        for n in range(count)
    ]
    wettest = max(range(count), key=lambda n: max(parts[n].inflow.flows))
    spread = np.linspace(0, count, min(MOST_WEEKS, count // 2) + 1)[1:-1].astype(int).tolist()
    chosen = {wettest, *spread}
    return [parts[n] for n in sorted(chosen)], [parts[n] for n in range(count) if n not in chosen]


def _cut(scenario: Scenario, since: float, until: float) -> Part:
    inflow = scenario.inflow
    first, end = bisect_right(inflow.times, since), bisect_left(inflow.times, until)
    ends = np.interp([since, until], inflow.times, inflow.flows).tolist()
    times = [0, *(time - since for time in inflow.times[first:end]), until - since]
    flows = [ends[0], *inflow.flows[first:end], ends[1]]
    begins = scenario.begins and scenario.begins + timedelta(seconds=since)
    return Part(Inflow(inflow.label, times, flows), to_scans_ms(until - since), begins)


def score(base: Scenario, parts: Sequence[Part]) -> Score:
    runs = [
        Simulation(replace(base, inflow=inflow, duration_ms=length_ms, begins=begins)).run()
        for inflow, length_ms, begins in parts
    ]
    # What is left in the well at the end of a run has yet to be paid for.
    pumped = sum(run.pumped_m3 for run in runs)
    owed = sum(run.inflow_m3 - run.overflow_m3 for run in runs) / pumped if pumped else 1

    def total(amounts: list[float | None]) -> float | None:
        return None if None in amounts or not amounts else owed * sum(filter(None, amounts))

    return Score(
        sum(run.duration_s for run in runs) / DAY,
        sum(pump.starts for run in runs for pump in run.pumps),
        total([run.energy_kwh for run in runs]),
        total([period.cost for run in runs for period in (run.periods or {}).values()]),
        sum(run.overflow_m3 for run in runs),
        max(run.max_level_m for run in runs),
        frozenset(alarm for run in runs for alarm in run.alarms),
    )
