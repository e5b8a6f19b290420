"""The inflow and the pumps' flows, worked out from the level and the pumps' switching."""

import re
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from support.command import call, call_json
from support.field import DAY, logged, monitored, scenario_with, town
from support.plants import station_of, text_of
from wetwell.base.errors import InputError
from wetwell.sim.faults import Fault
from wetwell.sim.scenario import scenario_of
from wetwell.station import load

STORAGE = '[{level = "0 m", area = "3 m2"}, {level = "2 m", area = "12 m2"}]'
STATIONS = {
    "sewage": (station_of("sewage"), 0.008, 0.016),
    "a village": (station_of("village"), 0.002, 0.009),
    "two run in the day": (station_of(pumps={"duty": 2}), 0.005, 0.038),
    "unequal pumps": (station_of(pumps={"flow": ["18 L/s", "30 L/s"]}), 0.003, 0.014),
}


def write_log(path, rows, header="Time,Level (m),Pump 1,Pump 2", level="{:.3f}".format, words="01"):
    lines = (
        ",".join([f"{time:%Y-%m-%d %H:%M}", level(metres), *(words[each] for each in on)])
        for time, metres, on in rows
    )
    path.write_text("\n".join([header, *lines]), encoding="utf-8")
    return path


def daily_m3(inflow, days, late_s=0):
    seconds = np.arange(30, days * DAY, 60)
    return (
        np.interp(seconds - late_s, inflow.times, inflow.flows).reshape(days, -1).sum(axis=1) * 60
    )


def pump_flows(scenario):
    return [float(flow) / 1000 for flow in re.findall(r"gives ([\d.]+) L/s", str(scenario.notes))]


@pytest.mark.parametrize("name", STATIONS)
def test_minute_rows_give_each_days_inflow_and_each_pump_within_5_percent(tmp_path, name):
    station, least, most = STATIONS[name]
    truth = scenario_with(station, town(5, least, most))
    # The station file does not know that its pumps are weaker.
    worn = replace(
        truth.plant, rated_flows=tuple(0.85 * q for q in truth.plant.rated_flows), _duties={}
    )
    pumps = range(station.pumps.count)
    header = ",".join(["Time,Level (m)", *(f"Pump {pump + 1}" for pump in pumps)])
    derived = scenario_of(
        station, write_log(tmp_path / "log.csv", logged(replace(truth, plant=worn)), header)
    )
    assert daily_m3(derived.inflow, 5, 60) == approx(daily_m3(truth.inflow, 5), rel=0.05)
    middle = (truth.setpoints.start[0] + truth.setpoints.stop[0]) / 2
    alone = [worn.duty(middle, tuple(float(p == pump) for p in pumps)).flow for pump in pumps]
    assert pump_flows(derived) == approx(alone, rel=0.05)


@pytest.fixture(scope="module")
def day():
    return logged(scenario_with(station_of("sewage"), town(1, 0.008, 0.016)))


FLOOR = scenario_of(station_of("sewage")).setpoints.floor


@pytest.mark.parametrize(
    ("spelling", "options"),
    [
        ({"header": "Data,Nível do poço (m),CMB-01,CMB-02", "words": ["Desligada", "Ligada"]}, {}),
        ({"header": "t,LIT-101,P1_RUN,P2_RUN", "words": ["FALSE", "TRUE"]}, {}),
        ({"header": "t,Altura (cm),B1,B2", "level": lambda m: f"{(m - FLOOR) * 100:.1f}"}, {}),
        ({"header": "t,Nivel (%),B1,B2", "level": lambda m: f"{(m - FLOOR) / 0.04:.2f}"}, {}),
        (
            {"header": "t,Level,B1,B2", "level": lambda m: f"{(m - FLOOR) * 1000:.0f}"},
            {"unit": "mm"},
        ),
        ({"header": "t,Level,North,South", "words": ["0.1", "14.2"]}, {"pumps": "north,south"}),
    ],
)
def test_as_scada_systems_write_it(tmp_path, day, spelling, options):
    path = write_log(tmp_path / "log.csv", day[::-1], **spelling)
    derived = scenario_of(station_of("sewage"), path, **options)
    assert daily_m3(derived.inflow, 1) == approx(daily_m3(town(1, 0.008, 0.016), 1), rel=0.03)
    assert pump_flows(derived) == approx([0.0195] * 2, rel=0.03)


def test_the_well_settles_whether_a_point_groups_thousands(tmp_path, day):
    path = write_log(tmp_path / "log.csv", day)
    path.write_text(path.read_text("utf-8").replace(",", ";"), encoding="utf-8")
    assert pump_flows(scenario_of(station_of("sewage"), path)) == approx([0.0195] * 2, rel=0.03)


@pytest.mark.parametrize(
    ("every", "spelling", "cause"),
    [
        (5, {}, "5 min apart, which is too far"),
        (15, {}, "15 min apart, which is too far"),
        (1, {"header": "t,Level,B1,B2", "level": lambda m: f"{(m - FLOOR) * 100:.0f}"}, "--unit"),
        (1, {"words": ["OK", "FAULT"]}, "Write 1 and 0"),
        (1, {"header": "t,Level,B1,B7"}, "has 2 pumps. Choose"),
        (1, {"header": "t,Level,B1,Valve"}, "pump 2 has no column"),
    ],
)
def test_a_log_that_cannot_tell_is_refused(tmp_path, day, every, spelling, cause):
    with pytest.raises(InputError, match=cause):
        scenario_of(station_of("sewage"), write_log(tmp_path / "log.csv", day[::every], **spelling))


def test_a_gap_and_a_spill_are_bridged_and_named(tmp_path):
    scenario = scenario_with(station_of("sewage"), town(1, 0.008, 0.016))
    rows = logged(replace(scenario, faults=(Fault("supply.off", 36_000_000, 39_600_000),)))
    derived = scenario_of(
        station_of("sewage"), write_log(tmp_path / "log.csv", rows[:100] + rows[220:])
    )
    assert re.search(r"For 2\.\d+ h the inflow is unknown", str(derived.notes))
    assert daily_m3(derived.inflow, 1) == approx(daily_m3(scenario.inflow, 1), rel=0.05)


def test_the_monitors_record_is_an_inflow_and_a_log_can_be_audited(tmp_path, day):
    station, inflow = tmp_path / "flared.toml", town(3, 0.003, 0.015)
    station.write_text(text_of().replace('area = "5 m2"', "storage = " + STORAGE), encoding="utf-8")
    db = monitored(tmp_path / "record.db", load(station), inflow)
    again = call_json("simulate", station, "--inflow", db)
    assert again["inflow_m3"] == approx(daily_m3(inflow, 3).sum(), rel=0.02)
    said = call("audit", "sewage", "--log", write_log(tmp_path / "log.csv", day)).stdout
    assert "Flow of pump 2: in order" in said
