"""A small pump beside two large ones: simulated, verified, metered, and on the board."""

import pytest
from pytest import approx

from support.board import flashed
from support.plants import of_type, run, scenario_for, station_of
from support.replay import assert_micropython_agrees
from wetwell.sim.runner import Simulation
from wetwell.verify.acceptance import verify

PUMPS = {"flow": ["8 L/s", "25 L/s", "25 L/s"], "duty": 2}
DAY = [
    (0, 0.004),
    (21_600, 0.004),
    (30_000, 0.02),
    (50_000, 0.02),
    (60_000, 0.004),
    (86_400, 0.004),
]


def unequal(**control):
    return station_of(pumps=PUMPS, control={"lead_pump": 1} | control)


def test_the_small_pump_leads_and_the_large_ones_share_the_peak(compiled):
    summary, events = run(unequal(), DAY, "24h")
    small, first, second = summary.pumps
    assert {e["pump"] for e in of_type(events, "start") if e["t_s"] < 21_600} == {1}
    assert first.starts > 5 and abs(first.starts - second.starts) <= 1 and not summary.alarms
    assert summary.pumped_m3 == approx(0.008 * small.run_s + 0.025 * (first.run_s + second.run_s))
    assert_micropython_agrees(scenario_for(unequal(), DAY, "24h"), compiled)


@pytest.mark.parametrize("on_curves", [False, True])
def test_each_pump_is_metered_as_its_own_size(on_curves):
    tables = {"pumps": PUMPS}
    if on_curves:
        points = [("8 L/s", "12 m", 1), ("25 L/s", "13 m", None)]
        curve = [{"flow": q, "head": h} | ({"pump": n} if n else {}) for q, h, n in points]
        main = {"length": "300 m", "diameter": "200 mm", "hazen_williams_c": 130}
        tables = {"pumps": PUMPS | {"curve": curve}, "force_main": main | {"outlet_level": "12 m"}}
    simulation = Simulation(scenario_for(station_of(**tables), "5 L/s", "24h"))
    summary, core = simulation.run(), simulation.controller
    measured = [core.meter.flow(pump) / 1e6 for pump in core.pumps]
    assert measured == approx(simulation.scenario.setpoints.pump_flows, rel=0.05)
    assert sum(map(core.meter.pumped_ml, core.pumps)) / 1e6 == approx(summary.pumped_m3, rel=0.03)
    assert not summary.alarms and all(pump.strength for pump in core.pumps)


@pytest.mark.parametrize("pump", [1, 2])
def test_a_blocked_pump_of_either_size_is_found(pump):
    summary, _ = run(station_of(pumps=PUMPS), "5 L/s", "48h", f"pump{pump}.clogged@1h")
    assert [alarm for alarm in summary.alarms if "pump" in alarm] == [f"pump{pump}_low_flow"]


def test_verify_loads_the_duty_pumps_with_a_large_one_out():
    verdict = verify(unequal())
    assert verdict.passed and verdict.inflows[-1].flows == [approx(0.98 * 0.033)]


@pytest.mark.slow
def test_on_the_bench(tmp_path):
    with flashed(tmp_path, unequal(), "20 L/s", speed=1000) as board:
        board.run_for(3000)
        assert [start["pump"] for start in of_type(board.journal(), "start")][:4] == [1, 2, 1, 3]
