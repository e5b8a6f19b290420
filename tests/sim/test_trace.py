import math
from dataclasses import replace

import pytest
from pytest import approx

from support.stations import station
from wetwell.language.text import Text
from wetwell.report import run_plots
from wetwell.sim.inflows import Inflow
from wetwell.sim.runner import Simulation
from wetwell.sim.scenario import scenario_of
from wetwell.sim.trace import MOST_COLUMNS, allowed_hourly_starts, traced

AREA = math.pi * 1.5**2
DAY = 86400


def test_a_peak_of_two_minutes_survives_in_a_year():
    """6 m³ come at once into a still well that stands at 0.8 m, with the power off."""
    at = 200.5 * DAY
    burst = Inflow(Text("burst"), [0, at, at + 60, at + 120], [0, 0, 0.1, 0])
    base = scenario_of(station("existing"), duration="1 y", faults=["power.off@200d..200.6d"])
    trace = traced(replace(base, inflow=burst))

    assert (trace.columns, trace.column_s) == (365, DAY)
    assert trace.level.highs[200] == approx(0.8 + 6 / AREA)
    assert trace.inflow.highs[200] == approx(0.1)
    assert max(trace.level.highs[:200] + trace.level.highs[201:]) < 0.801
    assert trace.peak_s == approx(at + 120)
    assert sum(map(sum, trace.run_s)) == approx(6 / 0.02, abs=1)


@pytest.mark.parametrize(
    "duration", ["0.1 s", "7 min", "25 h", "61 d", pytest.param("200 y", marks=pytest.mark.slow)]
)
def test_any_length_fills_a_bounded_number_of_columns(duration):
    trace = traced(scenario_of(station("existing"), "0 L/s", duration))
    assert 0 < trace.columns <= MOST_COLUMNS
    assert trace.level.lows == trace.level.highs == approx([0.8] * trace.columns)
    assert "1.400 m  Start 1" in run_plots.level_plot(trace, "en")


def test_tracing_changes_nothing_and_adds_up_to_the_summary():
    faults = ["pump1.trip@1h..2h", "power.off@90min..100min"]
    scenario = scenario_of(station("sewage"), duration="5 h", faults=faults)
    trace, summary = traced(scenario), Simulation(scenario).run()

    assert trace.simulation.summary().pumps == summary.pumps
    assert [sum(run_s) for run_s in trace.run_s] == approx([pump.run_s for pump in summary.pumps])
    assert max(trace.level.highs) == approx(summary.max_level_m, abs=1e-4)
    assert trace.energy_kwh[-1] == approx(summary.energy_kwh, abs=1e-3)
    trip = trace.alarms["pump1_trip"]
    assert (trip.first_s, trip.count) == (3600, 2)
    assert sum(trip.active_s) == approx(3600 - 600 + 30)  # less the cut, plus its off delay


def test_starts_are_counted_in_any_sixty_minutes():
    """The cycle is 2 × 4.24 m³ / 10 L/s = 848 s, so five starts fit into an hour."""
    scenario = scenario_of(station("existing", control={"rotation": "fixed"}), "10 L/s", "5 h")
    assert traced(scenario).most_hourly_starts == [5, 0]
    assert allowed_hourly_starts(scenario) == 6
