"""The acceptance test fails in each way that it should, and its remedies mend what they name."""

import math
from dataclasses import replace

import pytest
from pytest import approx

from support.command import call, call_json
from support.stations import station
from wetwell.sim.faults import Fault
from wetwell.sim.runner import Simulation
from wetwell.sim.scenario import scenario_of
from wetwell.verify import trials
from wetwell.verify.acceptance import verify

AREA = math.pi * 1.5**2  # of `existing`: start 1.4 m, high 1.9 m, overflow 3 m, pumps of 20 L/s
WIRED = ["high_float", "low_float", "running", "trip"]
SENSOR_TRIALS = {f"level.{how}" for how in ("open", "short", "frozen", "noise", "drift")}


def sound(**tables):
    """Passes every case. It has one design inflow beside the full duty, to be quick."""
    return station(
        "existing", **{"inflow": {"peak_final": "15 L/s"}, "board": {"inputs": WIRED}} | tables
    )


def failures(tested):
    verdict = verify(tested)
    failed = {c.trial: (str(c.outcome), str(c.remedy)) for c in verdict.cases if not c.passed}
    assert verdict.passed == (verdict.proof.passed and not failed)
    return failed


def test_a_sound_station_passes_and_its_time_to_spill_is_volume_over_flow():
    verdict = verify(sound())
    assert verdict.passed
    trials_at_each = 1 + 1 + 6 + 4 + 8 + 1  # normal, power, level, floats, pumps, random
    assert len(verdict.cases) == 3 * trials_at_each + 1
    flows = 0.015, 0.98 * 0.02
    spills_s = [seconds for _, seconds in verdict.seconds_to_spill]
    assert spills_s == [approx(1.6 * AREA / flow, abs=0.1) for flow in flows]
    assert not verdict.warnings
    power_cut = verdict.rows()["power.off"][1]
    assert power_cut.room <= 1.6 - (60 - 1 + 10) * 0.015 / AREA + 0.001


def test_with_no_floats_a_failed_sensor_spills_or_runs_dry():
    failed = failures(sound(board={"inputs": ["running", "trip"]}))
    assert {trial: outcome for trial, (outcome, _) in failed.items()} == dict.fromkeys(
        SENSOR_TRIALS, "spill"
    ) | {"level.drift_up": "dry run", "random": "spill"}
    assert all("high float and a low float" in remedy for _, remedy in failed.values())


def test_with_no_feedback_a_weld_raises_no_alarm():
    failed = failures(sound(board={"inputs": ["high_float", "low_float"]}))
    assert failed.keys() == {"pump1.welded", "pump2.welded"}
    assert failed["pump1.welded"][0] == "no alarm" and "running" in failed["pump1.welded"][1]


def test_with_no_standby_a_failed_pump_spills():
    failed = failures(sound(pumps={"standby": 0}, control={"start": "1.4 m", "high": "1.9 m"}))
    assert failed == dict.fromkeys(
        ("pump1.trip", "pump1.no_start", "pump1.clogged", "random"), ("spill", "Add a standby pump")
    )


def test_pumps_that_are_too_small_fail_normal_duty_and_get_one_remedy():
    verdict = verify(sound(inflow={"peak_final": "70 L/s"}))
    assert not verdict.rows()["normal"][-1].passed
    assert "cannot carry" in str(verdict.remedies[0].text)
    assert not [remedy for remedy in verdict.remedies if "float" in str(remedy.text)]


def test_a_power_cut_spills_a_well_with_too_little_room():
    """60 s at 15 L/s raise the level by 0.127 m."""
    levels = {"start": ["2.88 m", "2.89 m"], "high": "2.9 m"}
    outcome, remedy = failures(sound(control=levels))["power.off"]
    assert (outcome, remedy) == ("spill", "Lower control.high and the start levels by 1.040 m")
    lowered = {"start": ["1.84 m", "1.85 m"], "high": "1.86 m"}
    assert "power.off" not in failures(sound(control=lowered))


def test_a_narrow_band_breaks_the_cycle_limit():
    levels = {"start": ["0.85 m", "0.88 m"], "high": "0.9 m"}
    assert "Widen the band" in failures(sound(control=levels))["cycle limits"][1]


def test_floats_alone_cannot_outvote_a_stuck_one():
    verdict = verify(sound(sensor={"kind": "none"}))
    assert not (verdict.passed or verdict.proof.passed)
    assert "Add a level sensor" in str(verdict.proof.remedy)


@pytest.mark.slow
def test_a_storm_that_the_pond_cannot_hold_fails():
    """The storm's triangle has 45,612 m³, and this pond holds about 20,000 m³."""
    pond = [{"level": "810.65 m", "area": "1 ha"}, {"level": "813 m", "area": "1 ha"}]
    small = station("diquinha", well={"storage": pond}, inflow={"peak_final": "300 L/s"})
    verdict = verify(small)
    assert [case.passed for case in verdict.rows()["normal"]] == [True, True, True, False]
    held, rising = (813 - 811.08) * 1e4, 12.67 * 2700 / 2
    left = math.sqrt(2 * (12.67 * 4500 / 2 - (held - rising)) * 4500 / 12.67)
    assert verdict.seconds_to_spill[-1][1] == approx(7200 - left, abs=1)


def test_each_pump_is_faulted_while_it_runs():
    base = scenario_of(sound())
    healthy = trials.run(trials.duty(base, trials.design_inflows(base)[1]), with_events=True)
    for pump in (1, 2):
        start, stop, *_ = (e["t_s"] for e in healthy.events if e.get("pump") == pump)
        moments = trials.moments(healthy, f"pump{pump}.trip")
        assert sum(start < ms / 1000 < stop for ms in moments) == 3


@pytest.mark.parametrize("name", ["level.open", "level.frozen", "pump1.clogged", "pump2.no_start"])
def test_a_run_that_is_cut_short_finds_what_a_long_one_does(name):
    base = scenario_of(sound(), "15 L/s", "2 d")
    short = trials.run(base, trials.lasting(name, 300_000)).summary
    long = Simulation(replace(base, faults=(Fault(name, 300_000),))).run()
    assert short.duration_s < 86400
    assert short.max_level_m == approx(long.max_level_m, abs=0.002)
    assert short.alarms == long.alarms


def test_noise_that_gives_way_to_an_open_loop_leaves_no_more_room_than_noise_that_lasts():
    base = scenario_of(sound(), "15 L/s", "2 h")
    short = trials.run(base, trials.lasting("level.noise", 300_000)).summary
    long = Simulation(replace(base, faults=(Fault("level.noise", 300_000),))).run()
    assert short.max_level_m >= long.max_level_m and short.dry_run_s == long.dry_run_s == 0


def test_the_command_exits_1_and_gives_each_remedy_once(tmp_path, page):
    report = tmp_path / "acceptance.html"
    text = call("verify", "existing", "--report", report, status=1).stdout
    rows = [" ".join(line.split()) for line in text.splitlines()]
    assert "Trial 0 L/s 2 L/s 10 L/s 18 L/s 19.6 L/s" in rows
    assert "level.open 1.90 m spill (A) spill (A) spill (A) spill (A)" in rows
    assert f"10 L/s {1.6 * AREA / 0.01 / 60:.2f} min" in rows
    assert (text.count("Wire a high float"), text.count("auxiliary contact")) == (
        2,
        1,
    )  # the proof's too
    # 6 sensor faults and 2 welds at 4 inflows; with none, the welds and a reading that creeps up.
    failed = 8 * 4 + 3 + next(row for row in rows if row.startswith("random")).count("(A)")
    assert rows[-1] == f"The station fails {failed} of 86 cases."
    page.goto(report.as_uri())
    assert page.locator(".cases td.fail").count() == failed
    assert page.locator("figure svg").count() == 3


def test_the_sewage_example_passes_in_portuguese():
    answer = call_json("verify", "sewage", "--language", "pt-BR")
    assert answer["passed"] and all(case["passed"] for case in answer["cases"])
    assert "abaixo do extravasor" in answer["cases"][0]["why"]
    at_the_peak = next(row for row in answer["time_to_spill"] if "16,24" in row["inflow"])
    assert at_the_peak["time_s"] == approx(0.834 * 3.75 / 0.016244, rel=0.002)


@pytest.mark.parametrize("sensor", [{"range": "2.5 m"}, {"kind": "none"}])
def test_c17_it_warns_when_no_sensor_reaches_the_overflow(sensor):
    (warning,) = verify(sound(sensor=sensor)).warnings
    assert "a spill cannot be seen" in str(warning)


def test_starts_are_counted_under_a_fault_too():
    """With one of two pumps out, the other takes every start, and high water waives its limit."""
    levels = {"start": ["0.85 m", "0.88 m"], "high": "0.9 m", "min_cycle": "60 min"}
    case = verify(sound(control=levels)).rows()["pump1.trip"][1]
    cycle_s = 0.1 * AREA / 0.015 + 0.1 * AREA / 0.005
    assert str(case.outcome) == "starts"
    assert case.what.values["what"].values == {"starts": approx(3600 / cycle_s, abs=2), "limit": 1}
