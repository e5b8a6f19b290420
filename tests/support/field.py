"""Records of a simulated station with a noisy sensor, whose pumps may wear."""

import math
import random
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

from wetwell.monitor.rehearsal import Rehearsal
from wetwell.record import database
from wetwell.sim.engine import Simulation
from wetwell.sim.inflows import Inflow
from wetwell.sim.scenario import scenario_of
from wetwell.sizing.plant import Plant

HOUR, DAY = 3600, 86_400
BEGINS = datetime(2026, 3, 2)
NOISE_MM = 5  # a standard deviation


def town(days, least, most, seed=0, more=lambda day: 0):
    """Hourly flows of a daily curve. No two days or hours are alike. `more` adds a steady flow."""
    chance, flows = random.Random(seed), []
    for hour in range(days * 24 + 1):
        if hour % 24 == 0:
            today = chance.gauss(1, 0.05)
        swing = (most - least) * (1 - math.cos(math.tau * (hour - 3) / 24)) / 2
        flows.append((least + swing * today) * chance.gauss(1, 0.02) + more(hour / 24))
    return Inflow("town", [hour * HOUR for hour in range(len(flows))], flows)


def scenario_with(station, inflow):
    ends_ms = int(inflow.times[-1] * 1000)
    return replace(scenario_of(station), inflow=inflow, duration_ms=ends_ms, begins=BEGINS)


@dataclass(frozen=True)
class Wearing(Plant):
    strengths: list = field(default_factory=list)

    def duty(self, level, shares):
        worn = (share * strength for share, strength in zip(shares, self.strengths, strict=False))
        return super().duty(level, tuple(worn))


def run_noisily(run, step_s, strengths=None):
    """Yields after each step. `strengths` gives those of the pumps on a day."""
    chance, simulation = random.Random(1), getattr(run, "simulation", run)
    for second in range(step_s, run.scenario.duration_ms // 1000 + 1, step_s):
        if strengths and second % DAY == step_s:
            run.scenario.plant.strengths[:] = strengths(second // DAY)
            simulation.site.well._steady_duties.clear()
        simulation.site.probes[0].error = round(chance.gauss(0, NOISE_MM))
        run.run_until(second * 1000)
        yield second


def monitored(db, station, inflow, strengths=None):
    scenario = scenario_with(station, inflow)
    plant = Wearing(**vars(scenario.plant), strengths=[1] * station.pumps.count)
    with database.writing(db) as record, database.transaction(record):
        rehearsal = Rehearsal(record, replace(scenario, plant=plant))
        for _ in run_noisily(rehearsal, 60, strengths):
            pass
    return db


def logged(scenario):
    """Each minute's time, level and pumps, as a SCADA system samples them."""
    simulation, rows = Simulation(scenario), []
    site = simulation.site
    for second in run_noisily(simulation, 60):
        level = site.well.floor + site.probes[0].read(site.well.millimetres()) / 1000
        on = [site.relays >> pump & 1 for pump in range(scenario.setpoints.pumps)]
        rows.append((BEGINS + timedelta(seconds=second), level, on))
    return rows
