"""Reports of simulated months, against what the simulator knows to be true."""

from dataclasses import replace
from datetime import UTC, datetime

import pytest
from pytest import approx

from support.command import call, call_json
from support.plants import scenario_for, station_of, text_of
from wetwell.monitor.rehearsal import Rehearsal
from wetwell.record import database, history
from wetwell.record.store import store_journal

NOVEMBER = ["--month", "2025-11", "--timezone", "UTC"]
SELECTORS = {
    "well": {"area": "4.5239 m2", "floor": "-5.6 m", "overflow": "-2 m"},
    "pumps": {"flow": "18 L/s"},
    "control": {"start": ["-3.8 m", "-3.5 m"], "stop": "-4.8 m", "low": "-5 m"},
    "sensor": {"range": "5 m", "zero_level": "-5.4 m"},
}


def recorded(db, station, *run):
    scenario = replace(scenario_for(station, *run), begins=datetime(2025, 11, 1, tzinfo=UTC))
    with database.writing(db) as record, database.transaction(record):
        rehearsal = Rehearsal(record, scenario)
        rehearsal.run_until(scenario.duration_ms)
    return rehearsal.simulation.summary()


def copied_without(db, lost):
    """As a board's journal is read over USB: its events and one state, and no levels."""
    events = call_json("history", "--db", db)["events"]
    with database.reading(db) as record:
        state = history.last_state(record, events[0]["station"])
    store_journal(db.with_name("copy.db"), [e for e in events if e["seq"] not in lost], state)
    return db.with_name("copy.db")


@pytest.mark.parametrize("over_usb", [False, True])
@pytest.mark.parametrize("minute", [120, 124, 128, 132])
def test_a_spill_in_a_power_cut_is_estimated(db, minute, over_usb):
    cut = f"power.off@{minute}min..{minute + 120}min"
    truth = recorded(db, station_of(**SELECTORS), "9 L/s", "6 h", cut)
    db = copied_without(db, ()) if over_usb else db
    (day,) = call_json("history", "--db", db, "--summary", "--timezone", "UTC")["summary"]
    assert 45 < truth.overflow_m3 < 62
    assert day["overflow_m3"] == approx(truth.overflow_m3, rel=0.25)
    assert day["overflow_s"] == approx(truth.overflow_m3 / 0.009, rel=0.25)
    assert day["outage_s"] == approx(7200, abs=600 if over_usb else 61)
    assert (day["overflows"], day["overflow_estimated"]) == (1, True)
    assert "outage" in day["warnings"]


def test_a_power_cut_that_the_well_holds_is_no_spill(db):
    recorded(db, station_of(**SELECTORS), "2 L/s", "8 h", "power.off@5h..5.3h")
    (day,) = call_json("history", "--db", db, "--summary", "--timezone", "UTC")["summary"]
    assert (day["outages"], day["overflows"]) == (1, 0)


@pytest.fixture(scope="module")
def month(tmp_path_factory):
    """Both pumps trip for an hour on the 4th, and the power fails for two on the 10th."""
    db = tmp_path_factory.mktemp("month") / "record.db"
    db.with_name("sewage.toml").write_text(text_of("sewage"), encoding="utf-8")
    faults = "pump1.trip@82h..83h", "pump2.trip@82h..83h", "power.off@230h..232h"
    return db, recorded(db, station_of("sewage"), None, "30 d", *faults)


def test_a_month_agrees_with_the_truth_within_what_each_mark_claims(month):
    db, truth = month
    (got,) = call_json("monthly", "--db", db, *NOVEMBER, "--files", db.parent)["stations"]
    true = {
        "starts": sum(pump.starts for pump in truth.pumps),
        "run_h": sum(pump.run_s for pump in truth.pumps) / 3600,
        "pumped_m3": truth.pumped_m3,
        "energy_kwh": truth.energy_kwh,
        "outages": 1,
        "outage_h": 2,
        "spills": 2,
        "spilled_m3": truth.overflow_m3,
    }
    for name, value in true.items():
        share = {"measured": 0.01, "estimated": 0.25, "incomplete": 0.25}[got[name]["basis"]]
        assert got[name]["value"] == approx(value, rel=share), name
    assert got["starts"] == {"value": true["starts"], "basis": "measured"}
    assert got["spilled_m3"]["basis"] == "estimated" and got["energy_kwh"]["basis"] != "measured"
    assert [spill["basis"] for spill in got["spill_list"]] == ["measured", "estimated"]
    assert got["alarm_counts"]["pump1_trip"] == 1


def test_an_unfinished_station_file_is_skipped_and_never_overwritten(month, tmp_path):
    (new := tmp_path / "new.toml").write_text("format = 1\n")
    given = "monthly", "--db", month[0], *NOVEMBER, "--files", tmp_path
    assert "no energy is given" in call(*given, "--json").stderr
    call(*given, "--report", new, status=2)
    assert new.read_text() == "format = 1\n"


def test_a_gap_marks_every_figure_as_incomplete(month):
    db, truth = month
    copy = copied_without(db, range(3000, 3400))
    (got,) = call_json("monthly", "--db", copy, *NOVEMBER)["stations"]
    figures = {
        name: each for name, each in got.items() if isinstance(each, dict) and "basis" in each
    }
    assert {figure["basis"] for figure in figures.values()} == {"incomplete"}
    assert got["starts"]["value"] == approx(sum(pump.starts for pump in truth.pumps) - 200, abs=5)
    assert got["pumped_m3"]["value"] < truth.pumped_m3 and got["energy_kwh"]["value"] is None


@pytest.mark.parametrize(
    ("language", "words"), [("en", "in a power cut"), ("pt-BR", "em falta de energia")]
)
def test_it_prints_within_the_page(month, tmp_path, paper, language, words):
    call(
        "monthly",
        "--db",
        month[0],
        *NOVEMBER,
        "--language",
        language,
        "--report",
        tmp_path / "m.html",
    )
    paper.goto((tmp_path / "m.html").as_uri())
    assert words in paper.inner_text("main")
    assert paper.evaluate("document.documentElement.scrollWidth") <= paper.viewport_size["width"]
    assert paper.locator("td.number").count() == paper.locator("td abbr, td .muted").count()


def test_a_month_with_no_record_is_unknown_and_not_zero(month):
    (got,) = call_json("monthly", "--db", month[0], "--month", "2026-02")["stations"]
    assert got["starts"] == got["spills"] == {"value": None, "basis": "incomplete"}


def test_a_simulation_never_goes_into_a_real_record(month):
    assert "exists" in call("simulate", "sewage", "--db", month[0], status=2).stderr
