"""Audits of records that the simulator made, with a noisy sensor."""

import random

import pytest
from pytest import approx

from support.command import call, call_json
from support.field import monitored, town
from support.plants import text_of
from wetwell.station import load

# The example's flows are 7.86 L/s at the least, 11.8 on average and 16.2 at the peak.
NIGHT, PEAK = 0.00786, 0.0125


@pytest.fixture
def audit(tmp_path):
    def audit(flows, strengths=None, like="sewage", options=(), **tables):
        path = tmp_path / "station.toml"
        path.write_text(text_of(like, **tables), encoding="utf-8")
        db = monitored(tmp_path / "record.db", load(path), flows, strengths)
        found = call_json("audit", path, "--db", db, *options)["findings"]
        return {finding["id"]: finding for finding in found}

    return audit


def to_act_on(findings):
    return {id for id, finding in findings.items() if finding["status"] == "act"}


@pytest.mark.slow
def test_a_pump_that_loses_a_fifth_over_three_months(audit, tmp_path, paper):
    report = tmp_path / "audit.html"
    found = audit(
        town(91, NIGHT, PEAK), lambda day: [1, 1 - 0.2 * day / 90], options=["--report", report]
    )
    assert to_act_on(found) == {"pump2.flow", "pump2.trend"}
    flow, trend = found["pump2.flow"], found["pump2.trend"]
    assert flow["value"] == approx(1.2 * 16.244 * (1 - 0.2 * 83.5 / 90), abs=flow["uncertainty"])
    assert trend["value"] == approx(-20 / 3, abs=0.5) and "inspect" in trend["advice"]
    assert found["capacity"]["status"] == "ok" and found["capacity"]["value"] is None
    paper.goto(report.as_uri())
    assert paper.locator("svg").count() == 2 and paper.locator(".badge.fail").count() == 2


@pytest.mark.parametrize(("like", "since_day"), [("sewage", 0), ("sewage", 14), (None, 14)])
def test_a_doubled_night_flow(audit, like, since_day):
    night = NIGHT if like else 0.003
    found = audit(town(22, night, 0.0105, more=lambda day: night * (day >= since_day)), like=like)
    assert found["inflow.night"]["status"] == "act"
    assert found["inflow.night"]["value"] == approx(2000 * night, rel=0.07)
    assert not to_act_on(found) & {"pump1.flow", "pump2.flow"}


def test_more_people_are_no_infiltration(audit):
    before, after = town(14, 0.003, 0.010), town(14, 0.0045, 0.015, seed=1)
    grown = type(before)("grown", [3600 * n for n in range(673)], before.flows + after.flows[1:])
    assert audit(grown, like=None)["inflow.night"]["status"] == "ok"


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.slow
def test_nothing_is_found_on_a_sound_station(audit, seed):
    chance = random.Random(seed)
    mean = chance.choice([0.004, 0.012, 0.04, 0.15])
    least, peak, duty = mean * chance.uniform(0.3, 0.6), 1.8 * mean, chance.choice([1, 1, 2])
    flows = {
        "min_initial": least,
        "mean_initial": mean,
        "mean_final": 1.2 * mean,
        "peak_final": peak,
    }
    flow, band = 1.15 * peak / duty, chance.uniform(0.6, 1.2)
    found = audit(
        town(29, least, min(2 * mean - least, 0.95 * peak), seed),
        lambda _: [1 + 0.03 * (-1) ** (pump + seed) for pump in range(3)],
        like=None,
        inflow={name: f"{value} m3/s" for name, value in flows.items()},
        well={"area": f"{flow * 900 / 4 / band} m2"},
        pumps={"duty": duty, "flow": f"{flow} m3/s"},
        control={"start": f"{0.7 + band} m", "min_cycle": "10 min"},
    )
    assert {id: each["status"] for id, each in found.items() if each["status"] != "ok"} == {
        "capacity": "unknown"
    }


@pytest.mark.slow
def test_a_growing_peak_gives_the_years_that_are_left(audit):
    a_year = 0.004  # on a peak of 14 L/s, with pumps of 25
    inflow = town(120, 0.004, 0.014, more=lambda day: a_year * day / 365)
    found = audit(inflow, like=None, well={"area": "12 m2"})["capacity"]
    years = (0.025 - 0.014) / a_year - 106 / 365
    assert found["status"] == "act" and found["value"] == approx(years, abs=found["uncertainty"])
    assert "wet season" in found["evidence"]


def test_too_many_starts_and_too_long_in_the_well(tmp_path):
    station = tmp_path / "station.toml"
    station.write_text(text_of(control={"start": "0.8 m", "min_cycle": "0 s", "min_off": "0 s"}))
    db = monitored(tmp_path / "record.db", load(station), town(8, 0.0008, 0.003))
    station.write_text(text_of(control={"start": "0.8 m", "min_cycle": "10 min"}))
    found = {each["id"]: each for each in call_json("audit", station, "--db", db)["findings"]}
    assert {"starts", "detention"} <= to_act_on(found)
    assert found["detention"]["value"] == approx(5 * 0.75 / 0.0019 / 60, rel=0.07)


def test_with_too_little_data_it_says_so(audit, tmp_path):
    found = audit(town(1, NIGHT, PEAK))
    unknown = [each for each in found.values() if each["status"] == "unknown"]
    assert len(unknown) >= 7 and all(each["value"] is None for each in unknown)
    assert all("Too little data" in each["evidence"] for each in unknown)
    said = call("audit", "village", "--db", tmp_path / "record.db", status=2).stderr
    assert "no dated events of village" in said and "Its stations: sewage" in said
