"""The rough plant, and the commands that take it."""

import statistics

import pytest
from pytest import approx

from support.board import flashed
from support.command import call, call_json
from support.plants import PROTECTED, of_type, run, scenario_for, station_of, text_of
from wetwell.settings.deployment import deployment_of
from wetwell.sim.conditions import roughened
from wetwell.sim.scenario import scenario_of
from wetwell.sim.site import Site
from wetwell.station import load
from wetwell.verify.proof import prove


def readings(**conditions):
    site, found = Site(scenario_for(station_of(conditions=conditions), "0 L/s")), []
    for _ in range(6000):
        site.well.scan()
        found.append(site.probes[0].read(site.stir()) - 700)
    return found


def test_waves_noise_and_echoes_have_their_sizes_and_their_seed():
    waves = readings(waves="70 mm")
    assert (min(waves), max(waves), statistics.stdev(waves)) == (-70, 70, approx(70 / 2**0.5, 0.02))
    assert statistics.stdev(readings(noise="12 mm")) == approx(12, rel=0.05)
    assert readings(spikes="1 min").count(600) == 10 * 3
    assert waves == readings(waves="70 mm") != readings(waves="70 mm", seed=1)


@pytest.mark.parametrize(
    ("conditions", "faults", "lost_m3"),
    [
        ({"ramp": "8 s"}, (), 0),
        ({"backflow": "200 L"}, (), 0.2),
        ({}, ("pump2.check_valve@0s",), 0.25 * 0.025 * 200),
    ],
)
def test_what_one_run_delivers(conditions, faults, lost_m3):
    """A ramp down makes good what the ramp up lost."""
    station = station_of(conditions=conditions)
    summary, _ = run(
        station, "0 L/s", "200 s", "pump1.trip@100s", "pump2.off@0s", *faults, start_level="1.55 m"
    )
    assert summary.pumped_m3 == approx(0.025 * 90 - lost_m3, abs=0.01)
    assert summary.end_level_m == approx(1.55 - summary.pumped_m3 / 5, abs=0.001)


def test_a_float_switches_back_a_band_away():
    station = station_of(
        sensor={"kind": "none"}, board={"inputs": PROTECTED}, conditions={"float_band": "0.2 m"}
    )
    _, events = run(station, "5 L/s", "30 min")
    (lifted,), (cleared,) = (of_type(events, kind)[:1] for kind in ("alarm", "clear"))
    # One pump lowers it by 4 mm/s for 5 s, and then two by 9. An alarm ends 30 s late.
    assert cleared["t_s"] - lifted["t_s"] == approx(5 + (202 - 20) / 9 + 2 + 30, abs=0.5)


def test_drawdown_and_an_offset_move_the_true_levels():
    def lowest_and_highest(*faults, **conditions):
        summary, _ = run(
            station_of(conditions=conditions), "10 L/s", "1 h", *faults, start_level="1 m"
        )
        return summary.min_level_m, summary.max_level_m

    assert lowest_and_highest(drawdown="50 mm") == approx((0.75, 1.5), abs=0.002)
    assert lowest_and_highest("level.offset@0s") == approx((0.95, 1.75), abs=0.002)


def test_rough_fills_in_only_what_the_file_leaves_out_and_no_board_gets_it():
    station = station_of(conditions={"waves": "0 mm"}, pumps={"starter": "star-delta"})
    conditions = roughened(station).conditions
    assert (conditions.waves, conditions.run_contact, conditions.backflow) == (0, 8, 0.025)
    settings = deployment_of(roughened(station)).settings
    assert settings == deployment_of(station_of(pumps={"starter": "star-delta"})).settings


def test_a_starter_sets_only_the_times_that_the_file_does_not():
    def times(starter, **control):
        settings = scenario_of(station_of(pumps={"starter": starter}, control=control)).control
        return settings["start_timeout"], settings["stagger"]

    assert (times("direct"), times("star-delta")) == ((5000, 5000), (15_000, 10_000))
    assert times("Soft-Starter", stagger="5 s") == (20_000, 5000)


@pytest.mark.parametrize(
    ("tables", "more_mm"),
    [
        ({"control": {"float_delay": "12 s"}}, 10 * 4.9),
        ({"control": {"start_timeout": "15 s"}}, 10 * 4.9),
        ({"conditions": {"waves": "40 mm", "noise": "5 mm", "drawdown": "20 mm"}}, 75 - 30),
    ],
)
def test_the_proof_asks_for_more_room_above_high(tables, more_mm):
    """In calm water the plain station needs an overflow of 2.163 m. It rises by 4.9 mm/s."""
    for spare_mm, holds in ((4, True), (-4, False)):
        well = {"overflow": f"{2163 + more_mm + spare_mm:.0f} mm"}
        assert prove(scenario_of(station_of(well=well, **tables))).passed == holds


@pytest.mark.parametrize("example", ["sewage", "village"])
def test_the_proof_holds_in_typical_water(example):
    assert prove(scenario_of(roughened(load(example)))).passed


def test_simulate_says_that_the_plant_is_rough():
    result = call_json("simulate", "sewage", "--rough", "--duration", "2 h")
    assert result["alarms"] == [] and "The plant is rough: waves 40 mm" in result["notes"][0]


@pytest.mark.slow
def test_verify_tries_an_offset_and_a_leak_in_a_rough_plant(tmp_path):
    (file := tmp_path / "slow.toml").write_text(text_of(conditions={"ramp": "1 s"}))
    verdict = call_json("verify", file)
    trials = {case["name"].partition(",")[0] for case in verdict["cases"]}
    assert verdict["passed"] and {"level.offset", "pump2.check_valve"} < trials


def test_commissioning_measures_the_contact_and_the_ripple(tmp_path):
    conditions = {"waves": "90 mm", "run_contact": "8 s"}
    station = station_of(conditions=conditions, sensor={"damping": "off"}, control={"low": "0.6 m"})
    with flashed(tmp_path, station, "0 L/s", start_level="1.2 m") as board:
        port = "--port", board.run_to(60).tty
        assert board.status()["ripple_mm"] == [approx(90, rel=0.2)]
        said = call("status", *port).stdout
        assert "set sensor.damping to 3 s" in said and "raise control.stop" in said
        board.speed = 10
        said = call("test-run", 1, "--duration", "12s", *port, status=1).stdout
        assert "closed after 8." in said and "control.start_timeout to 14 s" in said
        said = call("test-run", 2, "--duration", "7s", *port, status=1).stderr
        assert "contact stayed open" in said
