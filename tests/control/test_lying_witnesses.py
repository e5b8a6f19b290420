"""Witnesses that fail and recover at awkward moments, and pumps that a power cut puts in step."""

import random
from dataclasses import replace

import pytest

from support import search
from support.plants import PROTECTED, of_type, run, scenario_for, station_of
from support.replay import assert_micropython_agrees
from wetwell.sim import inflows
from wetwell.sim.engine import Simulation
from wetwell.sim.faults import Fault, to_scans_ms
from wetwell.sim.scenario import scenario_of
from wetwell.station import load
from wetwell.verify import excuses, promise

SEWAGE = load("sewage")
DEEP = station_of(
    well={"area": "4.5239 m2", "overflow": "3.4 m"},
    control={"start": ["1.6 m", "1.9 m"], "high": "2.2 m", "low": "0.6 m", "min_cycle": "10 min"},
)
THREE_PUMPS = station_of(
    well={"area": "0.5 m2", "overflow": "5.4 m"},
    pumps={"duty": 2, "flow": "5 L/s", "pump_efficiency": "70 %"}
    | {
        "curve": [
            [f"{q} L/s", f"{h} m"] for q, h in ((0, 27), (2.5, 24.4), (5, 20), (7, 14), (8.5, 8))
        ]
    },
    force_main={"diameter": "84 mm", "length": "134 m", "hazen_williams_c": 130}
    | {"outlet_level": "14.5 m"},
    control={"start": ["1.1 m", "1.2 m", "1.3 m"], "stop": "0.5 m", "low": "0.4 m", "high": "1.4 m"}
    | {"min_cycle": "4 min", "min_off": "90 s"},
    sensor={"range": "6 m"},
    board={"inputs": [*PROTECTED, "supply_ok"]},
)


def lifts(*times):
    return [f"high_float.stuck_up@{time}" for time in times]


def drops(*times):
    return [f"low_float.stuck_down@{time}" for time in times]


@pytest.mark.parametrize(
    ("inflow", "duration", "faults", "level"),
    [
        ("12 L/s", "7d", lifts("610s..615s", "675s..705s", "710s..715s"), None),
        ("1 L/s", "4h", lifts("1450s..1480s", "1490s..1500s", "1505s..1565s"), None),
        ("0 L/s", "9h", ["level.drift_up@20s"], "79.5 m"),
    ],
    ids=["three lifts", "three lifts at a low inflow", "a drift with no inflow"],
)
def test_one_liar_does_no_harm_on_micropython_either(compiled, inflow, duration, faults, level):
    scenario = scenario_for(SEWAGE, inflow, duration, *faults, start_level=level)
    summary = Simulation(scenario).run()
    assert (summary.overflow_m3, summary.dry_run_s) == (0, 0)
    assert_micropython_agrees(scenario, compiled)


def test_a_low_float_that_drops_twice_beside_a_dead_high_float_leaves_no_grudge():
    faults = "high_float.stuck_down@0s", *drops("8609s..8614s", "8711s..8739s")
    summary, events = run(load("village"), "34.7 L/s", "7d", *faults)
    assert (summary.overflow_m3, summary.dry_run_s) == (0, 0)
    assert max(e["t_s"] for e in of_type(events, "start") if e["reason"] != "level") < 2 * 86_400


def test_a_low_float_that_comes_and_goes_beside_a_dead_pump(compiled):
    times = "884s..7828s", "7845s..7863s", "7953s..7995s", "8112s..8115s", "9784s..9805s"
    arguments = SEWAGE, "18.9 L/s", "12h", "pump1.no_start@7767s..9809s", *drops(*times)
    summary, _ = run(*arguments)
    assert (summary.overflow_m3, summary.dry_run_s) == (0, 0)
    assert_micropython_agrees(scenario_for(*arguments), compiled)


def test_a_dry_run_ends_when_the_sensor_is_back():
    faults = "level.open@0s..1h", *lifts("10min..15min", "910s")
    simulation = Simulation(scenario_for(SEWAGE, "1 L/s", "12h", *faults))
    simulation.run_until(3_610_000)
    by_then_s = simulation.summary().dry_run_s
    assert 0 < by_then_s == simulation.run().dry_run_s < 1800


@pytest.mark.parametrize("sensor", ["level.frozen@7800s", "level.open@7300s"])
def test_with_only_the_low_float_left_the_pumps_run_down_to_it(sensor):
    summary, events = run(SEWAGE, None, "7d", "high_float.stuck_down@1h", sensor)
    assert (summary.overflow_m3, summary.dry_run_s, summary.alarms) == (0, 0, ["level_sensor"])
    assert {e["reason"] for e in of_type(events, "stop") if e["t_s"] > 3 * 3600} == {"low_level"}


def test_a_sensor_that_freezes_after_the_high_float_was_outvoted():
    summary, _ = run(DEEP, "9 L/s", "14h", *lifts("53min"), "level.frozen@193min")
    assert (summary.overflow_m3, summary.dry_run_s) == (0, 0)
    assert {"high_float", "level_sensor"} <= set(summary.alarms)


@pytest.mark.parametrize("begins_s", [0, 1000, 1200, 1400])
@pytest.mark.parametrize("inflow", ["0 L/s", "2 L/s", "19 L/s"])
@pytest.mark.parametrize(
    "pair",
    [
        ("high_float.stuck_up", "low_float.stuck_up"),
        *(
            (f"level.{sensor}", f"{switch}_float.stuck_{way}")
            for sensor in ("open", "frozen")
            for switch in ("high", "low")
            for way in ("up", "down")
        ),
    ],
    ids=" ".join,
)
def test_two_liars_do_little_harm_in_three_days_and_none_in_silence(pair, inflow, begins_s):
    summary, _ = run(SEWAGE, inflow, "3d", *(f"{name}@{begins_s}s" for name in pair))
    assert summary.dry_run_s <= 3600 and summary.overflow_m3 <= summary.inflow_m3 / 10
    assert summary.alarms or not (summary.dry_run_s or summary.overflow_m3)


def test_both_floats_stuck_down_give_the_inputs_of_an_empty_well_whose_sensor_lies():
    """So the pumps must stay off, and every alarm that can tell of it is raised."""
    faults = "high_float.stuck_down@1h", "low_float.stuck_down@4h"
    scenario = scenario_for(SEWAGE, "12 L/s", "1d", *faults)
    (harm,) = promise.harms(scenario)
    assert (harm.cause, harm.alarmed) == (excuses.TWO_SAY_LOW, True)
    assert harm.spilled_m3 == pytest.approx(0.012 * harm.seconds, rel=0.001)
    assert {"high_level", "overflow", "high_float", "low_float"} <= set(
        Simulation(scenario).run().alarms
    )


@pytest.mark.parametrize(
    "fault", ["level.open", "level.frozen", "high_float.stuck_down", "low_float.stuck_down"]
)
def test_a_storm_beyond_the_pumps_never_stops_them(fault):
    _, events = run(SEWAGE, "45 L/s", "12h", f"{fault}@60s")
    assert len(of_type(events, "start")) == 2 and not of_type(events, "stop")


@pytest.mark.parametrize("fault", ["level.drift", "level.drift_up", "level.noise"])
def test_a_sensor_that_goes_on_lying_does_not_wear_the_motors_out(fault):
    summary, _ = run(SEWAGE, "12 L/s", "3h" if "noise" in fault else "3d", f"{fault}@1000s")
    assert max(pump.most_hourly_starts for pump in summary.pumps) <= 3 * 6


def starts_after(events, from_s):
    starts = [event for event in of_type(events, "start") if event["reason"] != "exercise"]
    return [start["t_s"] for start in starts if start["t_s"] > from_s]


@pytest.mark.parametrize(
    ("station", "inflow", "cut"),
    [(SEWAGE, "13.6 L/s", "960s..1080s"), (THREE_PUMPS, "4.1 L/s", "1440s..1560s")],
    ids=["two pumps", "three pumps"],
)
def test_after_a_power_cut_the_pumps_are_out_of_step_within_three_cycles(station, inflow, cut):
    healthy = starts_after(run(station, inflow, "1d")[1], 0)
    cycle_s = healthy[-1] - healthy[-2]
    _, events = run(station, inflow, "1d", f"power.off@{cut}")
    later = starts_after(events, 1560 + 3 * cycle_s)
    assert len(later) == pytest.approx((86_400 - later[0]) / cycle_s, abs=1.5)
    assert len(of_type(events, "alarm")) <= 1


def with_and_without_a_power_cut(seed):
    chance = random.Random(seed)
    base = scenario_of(search.random_station(chance))
    setpoints = base.setpoints
    inflow = chance.uniform(0.1, 0.98) * setpoints.duty * setpoints.pump_flow
    fill_s = setpoints.storage.volume(setpoints.stop[0], setpoints.high) / inflow
    seconds = 200 * fill_s + 20 * setpoints.min_cycle
    healthy = replace(base, inflow=inflows.constant(inflow), duration_ms=to_scans_ms(seconds))
    begins_s = chance.uniform(0.1, 0.2) * seconds
    cut = Fault("power.off", to_scans_ms(begins_s), to_scans_ms(begins_s + fill_s))
    return healthy, replace(healthy, faults=(cut,))


def test_no_power_cut_adds_starts_for_good_where_the_cycle_limits_are_kept():
    compared = 0
    for seed in (*range(24), 270):
        healthy, cut = with_and_without_a_power_cut(seed)
        usual, later, half_s = [], [], healthy.duration_ms / 2000
        if "high_level" not in Simulation(healthy, usual.append).run().alarms:
            Simulation(cut, later.append).run()
            most = 1.1 * len(starts_after(usual, half_s)) + healthy.setpoints.pumps
            assert len(starts_after(later, half_s)) <= most, seed
            compared += 1
    assert compared >= 18
