"""The core against the simulated well: kinds of station, failing pumps, and metering."""

from itertools import pairwise

import pytest

from support.plants import PROTECTED, of_type, run, station_of
from support.rig import NO_LOW_FLOAT
from wetwell.base.errors import InputError
from wetwell.sim.runner import Simulation
from wetwell.sim.scenario import scenario_of
from wetwell.station import load

FLOATS_ONLY = {"sensor": None, "board": {"inputs": ["start_float", "stop_float"]}}


def test_start_and_stop_floats_give_staging_and_rotation_with_no_alarm():
    summary, events = run(station_of(**FLOATS_ONLY), "12.5 L/s", "2h")
    starts = of_type(events, "start")
    assert [start["pump"] for start in starts[:4]] == [1, 2, 1, 2]
    # The band holds 4 m³, and the floats' 2 s add 25 L at each end.
    assert starts[2]["t_s"] - starts[1]["t_s"] == pytest.approx(2 * 4050 / 12.5, rel=0.003)
    assert summary.alarms == []
    flooded, _ = run(station_of(**FLOATS_ONLY), "40 L/s", "1h")
    assert flooded.max_level_m == pytest.approx(1.7, abs=0.01)


@pytest.mark.parametrize("inputs", [["start_float"], ["low_float"], []])
def test_a_station_that_could_never_start_a_pump_is_refused(inputs):
    with pytest.raises(InputError, match="start_float and stop_float"):
        scenario_of(station_of(sensor={"kind": "none"}, board={"inputs": inputs}))


def test_water_in_an_ultrasonic_sensors_blind_zone_means_full():
    sensor = {"kind": "ultrasonic", "zero_level": "2.3 m"}
    surge = [(0, 0.06), (400, 0.06), (401, 0), (2000, 0)]
    summary, events = run(station_of(sensor=sensor, board={"inputs": []}), surge, "2000s")
    assert summary.max_level_m > 2.3
    assert "level_sensor" in summary.alarms
    assert [stop["reason"] for stop in of_type(events, "stop")] == ["level", "level"]
    assert summary.min_pumping_level_m == pytest.approx(0.675, abs=0.002)


def test_a_pump_that_delivers_nothing_goes_to_the_back():
    station = station_of(board={"inputs": []})
    summary, events = run(station, "10 L/s", "12h", "pump1.no_start@0s")
    assert summary.alarms == ["pump1_low_flow"]
    noticed = of_type(events, "alarm")[0]["t_s"]
    later = [start["pump"] for start in of_type(events, "start") if start["t_s"] > noticed]
    assert len(later) > 30
    assert set(later) == {2}


@pytest.mark.parametrize(
    ("inputs", "inflow", "level", "faults"),
    [
        ([], "10 L/s", None, ["level.frozen@100s..300s"]),
        (["high_float"], "10 L/s", "0.45 m", ["level.frozen@0s", "power.off@600s..900s"]),
        (["high_float"], "1 L/s", None, ["high_float.stuck_up@100s..103s"]),
        (["low_float"], "10 L/s", None, ["low_float.stuck_down@100s..110s"]),
        (PROTECTED, "5 L/s", None, ["supply.off@800s..1500s"]),
    ],
)
def test_a_station_comes_through_a_passing_fault_by_itself(inputs, inflow, level, faults):
    summary, _ = run(station_of(board={"inputs": inputs}), inflow, "6h", *faults, start_level=level)
    assert summary.overflow_m3 == 0
    assert summary.min_pumping_level_m >= 0.4


def test_a_backup_sensor_at_high_level_contradicts_a_frozen_one():
    station = station_of(board={"inputs": []}, backup_sensor={"range": "4 m"})
    assert "level_sensor" in run(station, "10 L/s", "1h", "level.frozen@100s")[0].alarms


def test_surges_that_hide_a_pumps_start_do_not_make_it_weak():
    """The inflow gains most of a pump's flow between the windows before and after the start."""
    station = station_of(
        well={"area": "15 m2"}, control={"rotation": "fixed"}, board={"inputs": NO_LOW_FLOAT}
    )
    surge = [(0, 0), (900, 0), (1800, 0.05), (4400, 0.045), (4401, 0)]
    surges = [(n * 9000 + time, flow) for n in range(5) for time, flow in surge]
    summary, _ = run(station, surges, "12h")
    assert summary.pumps[0].starts == 5
    assert set(summary.alarms) <= {"high_level"}


def test_nothing_is_concluded_where_the_well_is_too_wide():
    summary, _ = run(load("diquinha"), "100 L/s", "60d", "pump1.clogged@0s")
    assert summary.pumps[0].starts > 3
    assert summary.alarms == []


def test_a_blocked_pump_is_found_when_only_the_duty_pumps_may_run():
    station = station_of(pumps={"duty": 2}, control={"max_running": 2})
    summary, _ = run(station, "49 L/s", "3h", "pump2.clogged@0s")
    assert summary.overflow_m3 == 0


def test_a_brown_out_loop_never_restarts_a_motor_inside_its_limits():
    cuts = [f"power.off@{second}s..{second + 1}s" for second in range(30, 3600, 17)]
    summary, events = run(station_of(), "0 L/s", "1h", *cuts, start_level="2.5 m")
    for pump in (1, 2):
        starts = [start for start in of_type(events, "start") if start["pump"] == pump]
        for before, after in pairwise(starts):
            assert after["t_s"] - before["t_s"] >= (45 if after["reason"] == "high_level" else 300)
    assert summary.end_level_m < 1.9, "the well is still pumped down"


@pytest.mark.parametrize("typed", ["19.49 L/s", "15 L/s", "24 L/s"])
def test_metering_is_within_3_percent_whatever_the_rated_flow(typed):
    scenario = scenario_of(load("sewage"), duration="7d")
    rated = round(float(typed.split()[0]) * 1000)
    scenario.control["flows"] = [0, rated, 2 * rated]
    simulation = Simulation(scenario)
    summary = simulation.run()
    core = simulation.controller
    pumped_ml = sum(core.meter.pumped_ml(pump) for pump in core.pumps)
    gained_ml, inflow_ml_s, _ = core.meter.outlook()
    assert (pumped_ml + gained_ml) / 1e6 == pytest.approx(summary.inflow_m3, rel=0.03)
    for pump in core.pumps:
        assert core.meter.flow(pump) == pytest.approx(1.2 * 16_244, rel=0.03)
    assert inflow_ml_s == pytest.approx(scenario.inflow.flows[0] * 1e6, rel=0.05)


def test_overflows_and_the_time_left_are_metered():
    # 10 L/s more than both pumps carry: 2 mm a second.
    simulation = Simulation(scenario_of(station_of(), "60 L/s", "1h"))
    simulation.run_until(300_000)
    simulation.run_until(300_100)
    expected_s = (3 - simulation.site.well.level()) / 0.002
    assert simulation.controller.meter.outlook()[2] == pytest.approx(expected_s, rel=0.03)
    simulation.run_until(3_599_900)
    summary, meter = simulation.run(), simulation.controller.meter
    assert meter.overflows == 1
    assert meter.spilled_ms() / 1000 == pytest.approx(summary.overflow_m3 / 0.010, abs=4)
