"""The three published designs, and figures from print and from independent programs."""

import csv
import math
from functools import cache
from pathlib import Path

import pytest
from fluids import ATMOSPHERE_1976

import wetwell
from support.stations import designed, verdicts
from wetwell.sizing import for_simulation, runoff, water

with (Path(__file__).parents[1] / "data" / "expected.csv").open(encoding="utf-8") as file:
    EXPECTED = list(csv.DictReader(file))


@cache
def stages(example):
    return {stage.name: stage for stage in wetwell.design(example).stages}


@pytest.mark.parametrize("row", EXPECTED, ids=lambda r: f"{r['station']}-{r['stage']}-{r['key']}")
def test_expected_result(row):
    stage = stages(row["station"])[row["stage"]]
    if row["key"].startswith("check:"):
        assert verdicts(stage)[row["key"].removeprefix("check:")] == row["value"]
    else:
        expected = pytest.approx(float(row["value"]), abs=float(row["tolerance"]))
        assert stage.values[row["key"]] == expected


@pytest.mark.parametrize(
    ("x", "z", "flow"),
    [(1.45, 0.14, 4.08), (4.27, 0.295, 25.32), (5.20, 0.415, 43.37), (5.47, 0.515, 56.62)],
)
def test_the_published_flood_peaks(x, z, flow):
    assert runoff.chow_peak(68.26, x, 1.06, z) == pytest.approx(flow, rel=0.002)


def test_the_sewage_head_by_darcy_weisbach():
    main = {"roughness": "0.1 mm", "fittings": [{"kind": "other", "length": "36.0 m"}]}
    assert designed("sewage", force_main=main).values["head.total_m"] == pytest.approx(
        23.19, abs=0.04
    )


def test_the_sewage_head_with_three_fittings_at_their_own_diameters():
    fittings = [
        {"kind": "entrance", "l_over_d": 35, "diameter": "80 mm"},
        {"kind": "bend-90", "l_over_d": 21, "diameter": "80 mm"},
        {"kind": "enlarger", "l_over_d": 12, "diameter": "100 mm"},
        {"kind": "other", "l_over_d": 243},
    ]
    head = designed("sewage", force_main={"fittings": fittings}).values["head.total_m"]
    assert head == pytest.approx(24.43, abs=0.005)


@pytest.mark.parametrize("litres", [0, 10, 15.8, 19.26, 30])
def test_the_two_stage_system_curve(litres):
    system = for_simulation(wetwell.load("two-stage")).system
    published = 36.73 + 0.000738 * litres**2 + 0.00883 * litres**1.85
    assert system.head(10.86, 0, litres / 1000, litres / 1000) == pytest.approx(
        published, abs=0.005
    )


def test_the_two_stage_npsh_at_its_other_minimum_level():
    second = {"pumps": {"flow": "19.26 L/s"}, "stage": None}
    found = designed("two-stage", control={"stop": "9.60 m"}, **second).values
    assert found["suction.npsh_available_m"] == pytest.approx(7.27, abs=0.005)


def test_diquinhas_sump_alone_would_cycle_too_fast():
    sump = designed("diquinha", well={"storage": None})
    assert sump.values["well.starts_per_hour"] == pytest.approx(76.9, abs=0.05)
    assert verdicts(sump)["well.cycle_time"] == "fail"


def test_diquinhas_atmosphere():
    found = designed("diquinha", station={"atmospheric_head": None}).values
    assert found["station.atmospheric_head_m"] == pytest.approx(9.38, abs=0.006)


def test_diquinhas_storm_rises_as_high_as_in_swmm():
    assert stages("diquinha")["design"].values["storm.level_m"] == pytest.approx(812.220, abs=0.005)


@pytest.mark.parametrize("altitude", [-400, 0, 810, 3600, 6000])
def test_the_atmosphere_is_the_standard_one(altitude):
    expected = ATMOSPHERE_1976(altitude).P
    assert water.atmospheric_pressure(altitude) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("celsius", "pascals", "centistokes"),
    [(5, 872.6, 1.518), (25, 3169.9, 0.893), (50, 12352, 0.553), (80, 47414, 0.364)],
)
def test_waters_properties_match_the_steam_tables(celsius, pascals, centistokes):
    kelvin = celsius + 273.15
    assert water.vapour_pressure(kelvin) == pytest.approx(pascals, rel=0.002)
    assert water.kinematic_viscosity(kelvin) == pytest.approx(centistokes * 1e-6, rel=0.02)


def test_the_friction_factor_satisfies_colebrook():
    lines = designed("sewage", force_main={"roughness": "0.1 mm"}).sheet
    f, reynolds = lines["_force_main.factor"], lines["_force_main.reynolds"]
    right = -2 * math.log10(0.1 / 150 / 3.7 + 2.51 / (reynolds * math.sqrt(f)))
    assert 1 / math.sqrt(f) == pytest.approx(right)
