"""What the file does not say is never shown as if it did."""

from pytest import approx

import wetwell
from support.command import call, call_json
from support.stations import designed, problems, station, verdicts
from wetwell.sizing.setpoints import derive

SUMP = {
    "well": {"diameter": "18 in", "floor": "0 in", "overflow": "24 in"},
    "pumps": {"flow": "40 gpm", "standby": 0},
}


def test_d11_the_floor_in_feet_is_a_start_level():
    feet = station(
        "existing",
        well={"floor": "12 ft", "overflow": "22 ft"},
        control={"start": "17 ft", "stop": "14 ft"},
    )
    for typed, level in (("12 ft", 3.6576), ("22 ft", 6.7056)):
        found = wetwell.simulate(feet, start_level=typed, inflow="0 L/s", duration="1 s")
        assert found.end_level_m == approx(level, abs=0.001)


def test_d12_a_simulation_gives_the_warning_on_min_cycle():
    sump = station(control={"start": "12 in", "stop": "5 in"}, **SUMP)
    found = wetwell.simulate(sump, inflow="2 gpm")
    assert "high_level" in found.alarms
    assert [note for note in found.notes if "control.min_cycle" in note and "hold pumps up" in note]


def test_d13_a_default_makes_room_or_says_that_it_is_one():
    assert derive(station(control={"start": "12 in", "stop": "3 in"}, **SUMP)).low == 0.038
    refused = problems(derive, station("existing", control={"start": None, "stop": "2.5 m"}))
    assert all("does not give control." in message for message in refused.values())


def test_d14_a_storm_that_the_well_cannot_hold_spills():
    stage = designed("diquinha", well={"storage": None})
    assert (stage.values["storm.level_m"], verdicts(stage)["flood.level"]) == (approx(813), "fail")
    above_the_pumps = 45_612 * (1 - 3 * 1400 / 3600 / 12.67) ** 2
    assert stage.values["storm.spilled_m3"] == approx(above_the_pumps, rel=0.002)


def test_d15_assumed_values_stay_marked(tmp_path):
    call("init", file := tmp_path / "mine.toml", "--like", "diquinha")
    assert "Assumed: Overflow" in file.read_text()
    assert "well.overflow_m" in call_json("design", file)["stages"][0]["assumed"]
    assert call_json("setpoints", file)["origins"]["overflow_m"] == "assumed"
    call("design", file, "--report", tmp_path / "r.html")
    assert "Storage (assumed)" in (tmp_path / "r.html").read_text()
    assert "not a key" in problems(station, station={"assumed": ["well.depth"]})["station.assumed"]


def test_d16_proposed_pipes_are_marked_and_pass_no_check():
    stage = designed("existing")
    assert {"force_main.diameter_m", "suction.diameter_m"} <= set(stage.to_json()["proposed"])
    assert not {"force_main.velocity", "suction.velocity", "well.submergence"} & set(
        verdicts(stage)
    )
    assert "force_main.velocity" in verdicts(
        designed("existing", force_main={"diameter": "150 mm"})
    )
