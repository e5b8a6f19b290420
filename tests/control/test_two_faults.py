"""A first fault goes unmended, and a second comes. Each run is also replayed on MicroPython."""

import math
from itertools import pairwise

import pytest
from pytest import approx

from support.plants import PROTECTED, of_type, scenario_for, station_of
from support.replay import assert_micropython_agrees
from wetwell.sim.engine import Simulation
from wetwell.station import load

FLOATS = [*PROTECTED, "stop_float", "start_float"]
SEWAGE = load("sewage")


def round_well(**tables):
    """4.91 m², and pumps of 20 L/s."""
    return station_of(
        **{
            "well": {"area": f"{math.pi * 1.25**2} m2", "overflow": "3.2 m"},
            "pumps": {"flow": "20 L/s"},
            "control": {"start": ["1.5 m", "1.8 m"], "stop": "0.8 m", "high": "2.1 m"}
            | {"low": "0.6 m", "min_cycle": "10 min"},
        }
        | tables
    )


def sump():
    """One pump on floats, and no low float. It takes 35 s from start to stop."""
    return station_of(
        well={"area": "452.4 in2", "overflow": "36 in"},
        pumps={"flow": "40 gpm", "standby": 0},
        control={"start": "20 in", "stop": "8 in", "high": "28 in", "low": "4 in"}
        | {"max_run": "120 s", "min_cycle": "0 s"},
        sensor={"kind": "none"},
        board={"inputs": ["stop_float", "start_float", "high_float"]},
    )


@pytest.fixture
def run(compiled):
    def on_both(*arguments, **options):
        scenario, events = scenario_for(*arguments, **options), []
        assert_micropython_agrees(scenario, compiled)
        return Simulation(scenario, events.append).run(), events

    return on_both


def blips(name, *seconds, lasts=2):
    return [f"{name}@{at}s..{at + lasts}s" for at in seconds]


BOTH_LATCHED = blips("pump1.trip", 600, 1200, 1800) + blips("pump2.trip", 600, 1200, 1800)
NO_SPILL = {
    "max_run beside a blocked pump": (
        station_of(control={"max_running": 1, "max_run": "1 h"}),
        ("24 L/s", "24h", "pump1.clogged@0s"),
        "pump1_low_flow",
    ),
    "the only sound pump trips once": (
        station_of(well={"overflow": "2.6 m"}, control={"max_running": 1, "rotation": "fixed"}),
        ("12 L/s", "12h", "pump1.clogged@0s", "pump2.trip@453s..455s"),
        "pump2_trip",
    ),
    "the mains fail unseen": (
        station_of(well={"area": "20 m2"}, pumps={"duty": 2}),
        ("40 L/s", "12h", "supply.off@1000s..1400s"),
        "no_pump",
    ),
    "a pump that latched is sound again": (
        SEWAGE,
        ("12 L/s", "24h", "pump1.no_start@0s..3h", "pump2.trip@4h"),
        "last_resort",
    ),
    "both pumps latch": (SEWAGE, ("12 L/s", "24h", *BOTH_LATCHED), "last_resort"),
    "high float up, low float down": (
        SEWAGE,
        ("12 L/s", "24h", "high_float.stuck_up@1h", "low_float.stuck_down@4h"),
        "low_float",
    ),
    "only the high float is left": (
        round_well(),
        ("10 L/s", "12h", "level.frozen@1h", "low_float.stuck_down@1h"),
        "low_float",
    ),
    "the only sensor has a loose wire": (
        station_of(board={"inputs": ["running", "trip"]}),
        ("12 L/s", "3h", *blips("level.open", *range(600, 10_800, 55), lasts=5)),
        "level_sensor",
    ),
}


@pytest.mark.parametrize("case", NO_SPILL)
def test_no_sound_pump_is_idle_while_the_well_spills(run, case):
    station, arguments, alarm = NO_SPILL[case]
    summary, _ = run(station, *arguments)
    assert (summary.overflow_m3, summary.dry_run_s) == (0, 0)
    assert alarm in summary.alarms


def test_a_last_resort_is_in_the_event_and_can_be_turned_off(run):
    _, events = run(SEWAGE, "12 L/s", "3h", *BOTH_LATCHED)
    assert {e["reason"] for e in of_type(events, "start") if e["t_s"] > 1800} == {"last_resort"}
    strict = station_of("sewage", control={"last_resort": False})
    summary, events = run(strict, "12 L/s", "3h", *BOTH_LATCHED)
    assert summary.overflow_m3 > 0 and "no_pump" in summary.alarms
    assert of_type(events, "start")[-1]["t_s"] < 1800


def test_a_sensor_that_freezes_in_mid_run_is_found_with_the_low_float_stuck(run):
    healthy = run(SEWAGE, "7.9 L/s", "5h")[1]
    mid_run = next(e["t_s"] for e in of_type(healthy, "start") if e["t_s"] > 14_000) + 60
    summary, _ = run(SEWAGE, "7.9 L/s", "24h", "low_float.stuck_up@1h", f"level.frozen@{mid_run}s")
    assert "level_sensor" in summary.alarms
    assert 0 < summary.dry_run_s < 1800  # it waits for 15 minutes, and then makes a test
    assert summary.overflow_m3 == 0


def test_a_float_that_is_known_to_be_stuck_waives_no_limit(run):
    station = station_of(sensor={"kind": "none"}, board={"inputs": FLOATS})
    summary, events = run(station, "12 L/s", "12h", "high_float.stuck_up@1h")
    known = next(e["t_s"] for e in of_type(events, "alarm") if e["alarm"] == "high_float")
    for pump in (1, 2):
        starts = [e["t_s"] for e in of_type(events, "start") if e["pump"] == pump]
        assert min(b - a for a, b in pairwise(starts) if b > known) >= 300
    assert known < 2 * 3600 and summary.overflow_m3 == 0


def test_a_blown_field_fuse_is_named_and_the_last_cycle_is_repeated(run):
    """With both floats it reads like a sensor that fails as the well gets high, so the guard first
    pumps for twice the time that the standby's 20 L/s need for the top 1.4 m, and to start."""
    longest_s = 2 * (math.pi * 1.25**2 * 1.4 / 0.020 + 55)
    for inputs, dry_s in ((["high_float"], 0), (["high_float", "low_float"], longest_s)):
        summary, events = run(
            round_well(board={"inputs": inputs}), "10 L/s", "6h", "field.off@1h..5h"
        )
        assert summary.overflow_m3 == 0 and summary.dry_run_s <= dry_s
        assert (
            {"field_power", "level_sensor"}
            <= set(summary.alarms)
            <= {"field_power", "level_sensor", "low_level"}
        )
        assert len([e for e in of_type(events, "start") if e["reason"] == "check"]) > 20


def test_a_blown_field_fuse_is_named_where_it_opens_the_trips(run):
    summary, events = run(round_well(), "10 L/s", "6h", "field.off@1h..2h")
    assert "field_power" in summary.alarms
    assert not [e for e in of_type(events, "start") if 3600 < e["t_s"] < 7200]
    assert of_type(events, "start")[-1]["reason"] == "level"


def test_a_stop_float_that_stays_down_is_named_and_the_runs_are_timed(run):
    healthy, _ = run(sump(), "1 gpm", "6h")
    summary, _ = run(sump(), "1 gpm", "6h", "stop_float.stuck_down@1h")
    assert summary.alarms == ["stop_float"]
    assert summary.pumps[0].starts == approx(healthy.pumps[0].starts, abs=2)


def test_a_stop_float_that_stays_up_is_named_and_the_runs_are_timed(run):
    summary, events = run(sump(), "1 gpm", "6h", "stop_float.stuck_up@1h")
    assert "stop_float" in summary.alarms
    assert summary.dry_run_s < 120 and summary.overflow_m3 == 0
    assert of_type(events, "stop")[-1]["run_s"] == approx(12 * 452.4 / 231 / 40 * 60, abs=4)


def test_on_floats_a_blocked_pump_hands_over_and_no_volume_is_called_measured(run):
    station = station_of(sensor={"kind": "none"}, board={"inputs": FLOATS})
    summary, events = run(station, "2.4 L/s", "48h", "pump1.clogged@3h")
    stops = of_type(events, "stop")
    assert "pump1_long_run" in summary.alarms
    assert max(stop["run_s"] for stop in stops) < 1800
    assert {stop["pumped_basis"] for stop in stops} == {"rated"}


@pytest.mark.parametrize(("threshold", "alarms"), [("70 %", ["pump1_worn"]), ("55 %", [])])
def test_a_pump_at_60_percent_is_worn_by_the_files_threshold(run, threshold, alarms):
    station = station_of(control={"worn_below": threshold})
    assert run(station, "4 L/s", "48h", "pump1.worn@0s")[0].alarms == alarms


def test_pumps_whose_curve_gives_half_the_stated_flow_are_warned_of(run):
    station = round_well(
        pumps={
            "flow": "20 L/s",
            "curve": [["0 L/s", "20 m"], ["10 L/s", "10 m"], ["12 L/s", "0 m"]],
        },
        force_main={"length": "1 m", "diameter": "150 mm", "hazen_williams_c": 130}
        | {"outlet_level": "11.1 m"},
    )
    assert run(station, "4 L/s", "48h")[0].alarms == ["pump1_worn", "pump2_worn"]


def test_hand_starts_again_only_above_the_stop_level(run):
    station = station_of(board={"inputs": [*PROTECTED, "auto", "hand"]})
    _, events = run(station, "1 L/s", "1h", "pump1.hand@1min..50min", start_level="1.4 m")
    again = of_type(events, "start")[1:]
    assert len(again) == 2  # from low to stop is 1 m³, so 1,000 s
    assert all(start["level_m"] > 0.7 for start in again)


def test_a_pump_that_blocks_in_mid_run_reports_no_measured_volume(run):
    station = station_of(control={"max_running": 1, "rotation": "fixed", "max_run": "20 min"})
    _, events = run(station, "12 L/s", "4h", "pump1.clogged@2h")
    stops = [stop for stop in of_type(events, "stop") if stop["pump"] == 1]
    assert {stop["pumped_basis"] for stop in stops if 3600 < stop["t_s"] < 7200} == {"measured"}
    for stop in stops:
        sound_s = min(stop["run_s"], max(0, 7200 - stop["t_s"] + stop["run_s"]))
        true_m3 = 0.025 * sound_s + 0.0025 * (stop["run_s"] - sound_s)
        assert stop["pumped_basis"] == "rated" or stop["pumped_m3"] == approx(true_m3, rel=0.25)


def test_a_surge_at_the_first_start_does_not_meter_the_pump_as_nothing():
    minutes = [(0, 10), (5, 10), (6, 60), (25, 60), (26, 9), (600, 9)]
    samples = [(minute * 60, flow / 1000) for minute, flow in minutes]
    simulation = Simulation(scenario_for(SEWAGE, samples, "45min"))
    summary, core = simulation.run(), simulation.controller
    for pump, truth in zip(core.pumps, summary.pumps, strict=True):
        assert core.meter.pumped_ml(pump) / 1e6 == approx(truth.run_s * 0.01949, rel=0.1)
    assert core.meter.outlook()[1] == approx(9000, rel=0.25)


def test_beside_a_blocked_pump_the_others_move_along_their_curves(run):
    station = station_of(
        well={"area": "7.07 m2", "overflow": "4 m"},
        control={"start": "1.8 m", "stop": "1 m"},
        pumps={"duty": 2, "curve": [["0 L/s", "42 m"], ["30 L/s", "36 m"], ["60 L/s", "24 m"]]},
        force_main={"length": "1700 m", "diameter": "250 mm", "hazen_williams_c": 130}
        | {"outlet_level": "30 m"},
        sensor={"range": "5 m"},
    )
    tripped, clogged = (
        run(station, "50 L/s", "2h", f"pump1.{how}@0s")[0] for how in ("trip", "clogged")
    )
    assert tripped.overflow_m3 == clogged.overflow_m3 == 0
