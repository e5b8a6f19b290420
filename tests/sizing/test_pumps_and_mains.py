"""The curve drives the design, and the main is as it is built."""

import math

import pytest
from pytest import approx

import wetwell
from support.command import call, call_json
from support.stations import designed, problems, station, station_text, verdicts

CURVE = [["0 L/s", "42 m"], ["40 L/s", "33 m"], ["60 L/s", "24 m"]]
MAIN = {"length": "1250 m", "diameter": "250 mm", "hazen_williams_c": 130}
WELL = {"diameter": "3 m", "floor": "0 m", "overflow": "3 m"}
LEVELS = {"start": "1.8 m", "stop": "1 m"}


def friction(flow, length=1250, diameter=0.25):
    return 10.643 * (flow / 130) ** 1.85 / diameter**4.87 * length


def on_curve(outlet, **pumps):
    return designed(
        inflow={"peak_final": "35 L/s"},
        well={"inlet": "2.1 m"},
        pumps={"pump_efficiency": "68 %", "curve": CURVE} | pumps,
        force_main=MAIN | {"outlet_level": outlet},
    )


def with_main(pumps=None, **main):
    return designed(
        well=WELL, control=LEVELS, pumps=pumps or {"flow": "40 L/s"}, force_main=MAIN | main
    )


def test_d1_a_weak_curve_fails_and_its_point_gives_every_result():
    stage = on_curve("37 m")
    found, flow = stage.values, stage.values["pumps.flow_l_s"] / 1000
    assert (verdicts(stage)["pumps.capacity"], flow) == ("fail", approx(0.0215, abs=1e-4))
    assert found["head.total_m"] == approx(42 - 9 * flow / 0.04) == approx(36 + friction(flow))
    assert found["force_main.velocity_m_s"] == approx(flow / (math.pi * 0.125**2))
    fastest = found["pumps.operating_1_start_l_s"] / 1000
    assert found["well.required_volume_m3"] == approx(fastest * 150, abs=0.1)


def test_d2_a_curve_that_carries_the_peak_only_warns_of_its_margin():
    found = verdicts(on_curve("31 m"))
    assert "fail" not in found.values() and found["pumps.operating_flow"] == "warn"


def test_d3_a_pump_keeps_its_motor_from_stage_to_stage():
    stages = [{"name": "a", "pumps": {"duty": 1}}, {"name": "b", "pumps": {"duty": 2}}]
    tables = {"pumps": {"pump_efficiency": "68 %", "curve": CURVE}, "well": WELL, "control": LEVELS}
    first, second = wetwell.design(
        station(force_main=MAIN | {"outlet_level": "25 m"}, stage=stages, **tables)
    ).stages
    flow, head = (first.values[f"pumps.operating_1_start_{unit}"] for unit in ("l_s", "m"))
    assert first.values["motor.demand_cv"] == approx(flow * head / 75 / 0.68 / 0.9, rel=0.005)
    assert first.values["motor.size_cv"] == second.values["motor.size_cv"]


@pytest.mark.parametrize(
    "curve", [[["0 L/s", "20 m"], ["10 L/s", "15 m"], ["20 L/s", "5 m"]], [["10 L/s", "15 m"]]]
)
def test_d4_and_d5_a_curve_alone_is_enough_even_of_one_point(curve, tmp_path):
    main = MAIN | {"length": "100 m", "diameter": "150 mm", "outlet_level": "15.7 m"}
    text = station_text(well=WELL, control=LEVELS, pumps={"curve": curve}, force_main=main)
    (file := tmp_path / "s.toml").write_text(text)
    assert call_json("design", file)["stages"][0]["values"]["pumps.flow_l_s"] == approx(10, abs=0.1)
    assert call_json("setpoints", file)["pump_flow_m3_s"] == approx(0.0107, abs=2e-4)
    call("design", file, "--report", tmp_path / "r.html")
    assert ("EPANET" in (tmp_path / "r.html").read_text()) == (len(curve) == 1)


def test_efficiency_and_npsh_are_read_off_their_curves():
    rows = [
        ["0 L/s", "42 m", "0 %", "2 m"],
        ["40 L/s", "33 m", "60 %", "4 m"],
        ["60 L/s", "24 m", "70 %", "12 m"],
    ]
    stage = on_curve("31 m", curve=rows, axis_above_floor="0.4 m")
    flow = stage.values["pumps.flow_l_s"]
    assert stage.values["pumps.operating_1_stop_pct"] == approx(60 * flow / 40)
    assert stage.values["suction.npsh_required_m"] == approx(2 + 2 * flow / 40)
    assert verdicts(stage)["pumps.best_efficiency"] == "warn"
    near = on_curve("26 m", curve=rows, axis_above_floor="3 m")
    assert (verdicts(near)["pumps.best_efficiency"], verdicts(near)["suction.npsh"]) == (
        "pass",
        "pass",
    )


def test_d6_a_rising_main_is_checked_for_vacuum_along_its_length():
    stage = with_main(outlet_level="36 m", material="pvc", wall="11 mm")
    assert stage.values["surge.min_head_m"] > -1 and verdicts(stage)["surge.vacuum"] == "warn"
    assert stage.values["surge.lowest_pressure_m"] == approx(-stage.values["surge.rise_m"])
    assert "straight climb" in str(stage.sheet.values["surge.lowest_pressure_m"].note)


def test_d7_a_check_valve_belongs_in_each_pumps_branch():
    pumps, valve = {"duty": 3, "flow": "30 L/s"}, {"kind": "check-valve", "diameter": "150 mm"}
    main = MAIN | {"diameter": "350 mm", "outlet_level": "11 m"}
    shared = with_main(pumps, fittings=[valve], **main)
    assert (
        verdicts(shared)["force_main.branch"]
        == verdicts(shared)["force_main.least_velocity"]
        == "warn"
    )
    assert shared.values["force_main.least_velocity_m_s"] == approx(0.31, abs=0.005)
    branch = {"diameter": "150 mm", "fittings": [{"kind": "check-valve"}]}
    own = designed(well=WELL, control=LEVELS, pumps=pumps, force_main=main, branch=branch)
    assert own.values["head.fittings_m"] == approx(0.367, abs=0.001)
    assert "force_main.branch" not in verdicts(own)


def test_d8_and_d9_the_well_is_checked_against_the_limit_on_starts():
    def design(diameter, starts):
        well = {"diameter": diameter, "floor": "0 m"}
        return designed(
            well=well, pumps={"flow": "30 L/s"}, control={"max_starts_per_hour": starts}
        )

    twelve = design("2 m", 12)
    assert twelve.sheet.values["well.required_volume_m3"].unrounded == approx(2.25)
    assert (verdicts(twelve)["well.cycle_time"], verdicts(design("3 m", 3))["well.cycle_time"]) == (
        "pass",
        "fail",
    )


def test_d10_two_sizes_of_pump():
    pumps = {"flow": ["10 L/s", "40 L/s", "40 L/s"], "duty": 2, "pump_efficiency": "60 %"}
    found = with_main(pumps, outlet_level="21 m").values
    assert (found["pumps.duty_flow_l_s"], found["force_main.flow_l_s"]) == (50, 80)
    assert found["motor.demand_1_cv"] == approx(10 * (20 + friction(0.08)) / 75 / 0.54)
    assert found["motor.installed_cv"] == found["motor.size_1_cv"] + 2 * found["motor.size_cv"]
    led = designed(well=WELL, control=LEVELS | {"lead_pump": 1}, pumps=pumps).values
    assert led["well.cycle_time_min"] == approx(4 * found["well.cycle_time_min"])
    assert "one for each pump" in problems(station, pumps=pumps | {"duty": 1})["pumps.flow"]


HILL = [
    ["0 m", "2 m"],
    ["400 m", "31 m"],
    ["700 m", "-8 m"],
    ["900 m", "12 m"],
    ["1000 m", "12 m"],
    ["1250 m", "10 m"],
]


def test_a_summit_governs_the_head_although_the_outlet_is_lower():
    stage = with_main(
        profile=HILL, length=None, fittings=[{"kind": "other", "k": 4}, {"kind": "exit"}]
    )
    found, velocity = stage.values, 0.04 / (math.pi * 0.125**2)
    assert found["head.total_m"] == approx(30 + friction(0.04, 400) + 4 * velocity**2 / 19.62)
    assert verdicts(stage)["force_main.summit"] == "warn"
    valves = {key: x for key, x in found.items() if "air_valve" in key or "drain" in key}
    assert valves == {
        "force_main.air_valve_1_m": 400,
        "force_main.drain_1_m": 700,
        "force_main.air_valve_2_m": 1000,
    }


def test_a_summit_below_the_grade_line_does_not_govern():
    stage = with_main(profile=[["100 m", "20.5 m"], ["1250 m", "20 m"]])
    assert stage.values["head.total_m"] == approx(19 + friction(0.04))
    assert verdicts(stage)["force_main.summit"] == "pass"


def test_a_valley_can_burst_a_main_that_holds_at_the_pump():
    valley = [["0 m", "2 m"], ["600 m", "-60 m"], ["1250 m", "20 m"]]
    stage = with_main(profile=valley, pressure_rating="0.6 MPa")
    assert stage.values["force_main.pressure_m"] == approx(80 + friction(0.04, 650))
    assert verdicts(stage)["force_main.pressure"] == "fail"


@pytest.mark.parametrize(
    ("profile", "key", "cause"),
    [
        (
            [["0 m", "1 m"], ["90 m", "3 m"], ["90 m", "4 m"]],
            "[3].distance",
            "more than the row before",
        ),
        ([["0 m", "1 m"], ["50 m", "812 m"]], "[2].level", "more than the length of pipe"),
        ([["0 m", "1 m"], ["2 km", "9 m"]], "[2].distance", "beyond force_main.length"),
        ([{"distance": "5 m"}], "[1].level", "is missing"),
        ([["0 m", "1 m"], ["9 m", 4]], "[2].level", "needs a unit"),
    ],
)
def test_a_bad_profile_is_refused_by_its_row(profile, key, cause):
    assert (
        cause
        in problems(station, force_main=MAIN | {"profile": profile})[f"force_main.profile{key}"]
    )


def test_the_nearest_buildable_well():
    assert designed("sewage").values["well.buildable_diameter_m"] == 2.5  # for 2.185 m
    square = designed("sewage", well={"shape": "rectangular"}).values  # of √3.75 m
    assert (square["well.buildable_width_m"], square["well.buildable_area_m2"]) == (2, 4)
    assert "well.buildable_area_m2" not in designed("existing").values
