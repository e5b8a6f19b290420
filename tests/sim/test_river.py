"""Diquinha drains by gravity until the river shuts its flap. These river levels are assumed."""

import pytest
from pytest import approx

import wetwell
from support import swmm
from support.command import call, call_json
from support.plants import text_of
from support.stations import station
from wetwell.base.errors import InputError
from wetwell.sim.scenario import river_of, scenario_of

DAY = 86_400
RIVERS = {
    "low": [(0, 810.0), (DAY, 810.0)],
    "high": [(0, 812.6), (DAY, 812.6)],
    "halfway": [(0, 811.6), (DAY, 811.6)],
    "rising": [(0, 810.5), (6 * 3600, 812.6), (DAY, 812.6)],
    "falling": [(0, 812.6), (8 * 3600, 810.5), (DAY, 810.5)],
}


def river_file(folder, *lines):
    (folder / "river.csv").write_text("\n".join(lines), encoding="utf-8")
    return folder / "river.csv"


@pytest.mark.parametrize(
    ("river", "faults"), [*((name, []) for name in RIVERS), ("rising", ["flap.stuck_open@0s"])]
)
def test_the_storm_agrees_with_swmm(tmp_path, river, faults):
    model = swmm.Model(
        floor=809.45,
        overflow=813,
        storage=[(809.45, 20.7), (810.65, 20.7), (811.3, 3e4), (813, 6e4)],
        switches=[(811.3, 811.08), (811.5, 811.08), (812, 811.08)],
        pump=1400 / 3600,
        inflow=[(0, 0), (2700, 12.67), (7200, 0), (DAY, 0)],
        duration_s=DAY,
        step_s=2,
        culvert=swmm.Culvert(811, 1.5, 0.6, RIVERS[river], has_flap=not faults),
    )
    theirs = swmm.run(model, tmp_path, look_every_s=20)
    file = river_file(tmp_path, "time (s),level (m)", *(f"{t},{z}" for t, z in RIVERS[river]))
    ours = wetwell.simulate("diquinha", river=file, faults=faults)
    drained = ours.gravity_m3 - ours.backflow_m3
    assert ours.max_level_m == approx(theirs.peak_level, abs=0.05)
    assert drained == approx(theirs.drained_m3, rel=0.03, abs=1)
    assert (river == "high") == (drained == 0)
    storage = scenario_of(wetwell.load("diquinha")).setpoints.storage
    kept = storage.volume(811.08, ours.end_level_m)
    assert ours.inflow_m3 == approx(drained + ours.pumped_m3 + ours.overflow_m3 + kept, abs=5)


def test_with_no_river_a_shut_gate_or_a_flap_stuck_shut_nothing_drains():
    shut = station("diquinha", outfall={"gate": "shut"})
    runs = [
        wetwell.simulate("diquinha"),
        wetwell.simulate(shut, river="810 m"),
        wetwell.simulate("diquinha", river="810 m", faults="flap.stuck_shut@0s"),
    ]
    assert [(run.gravity_m3, run.max_level_m) for run in runs] == [
        (0, approx(812.22, abs=0.005))
    ] * 3


@pytest.mark.parametrize("shape", [{"width": "0.2 m", "height": "0.1 m"}, {"diameter": "0.1596 m"}])
def test_a_small_well_settles_where_the_orifice_passes_its_inflow(shape):
    """0.02 m² with C = 0.6, against a river that covers it."""
    small = station("existing", outfall={"invert": "0.8 m"} | shape)
    found = wetwell.simulate(small, inflow="20 L/s", river="1.1 m")
    assert found.end_level_m == approx(1.1 + (0.02 / 0.6 / 0.02) ** 2 / 19.62, abs=0.001)
    assert (found.pumped_m3, found.alarms) == (0, [])


@pytest.mark.slow
def test_verify_tries_the_flap_and_says_what_mends_it(tmp_path):
    outfall = {"invert": "0.8 m", "diameter": "0.3 m"}
    (file := tmp_path / "s.toml").write_text(
        text_of(outfall=outfall, inflow={"peak_final": "9 L/s"})
    )
    answer = call_json("verify", file, "--river", "4 m", status=1)
    failed = [case for case in answer["cases"] if not case["passed"]]
    assert {case["name"].partition(",")[0] for case in failed} == {"flap.stuck_open"}
    assert all("manual gate" in case["why"] for case in failed)


def test_the_report_splits_the_volume(tmp_path):
    said = call(
        "simulate", "diquinha", "--river", "811.4 m", "--report", tmp_path / "r.html"
    ).stdout
    assert "Drained by gravity" in said and "outfall.invert" in said
    assert ">River<" in (tmp_path / "r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "lines",
    [
        [
            "Data;Hora;Cota (m)",
            "27/03/2026;10:00;811,25",
            "27/03/2026;11:00;-9999",
            "27/03/2026;12:00;812,5",
        ],
        ["h,rain (mm/h),river (cm)", "2,0,81250", "0,3,81125"],
        ["hours level", "0 811.25", "2 812.5"],
    ],
)
def test_river_files_as_people_write_them(tmp_path, lines):
    river = river_of(wetwell.load("diquinha"), river_file(tmp_path, *lines))
    assert (list(river.times), list(river.levels)) == ([0, 7200], approx([811.25, 812.5]))


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["h,level (m)", "0,811.2", "1,3.4"], "'3.4' in line 3 is not between 761 and 861 m"),
        (["h,flow (m3/s)", "0,811", "1,812"], "holds flows, not levels"),
        (["h,level A (m),level B (m)", "0,811,812", "1,811,812"], "--river-column"),
        (["h,level (m)", "0,811"], "at least two rows"),
    ],
)
def test_a_bad_river_file_is_refused(tmp_path, lines, cause):
    with pytest.raises(InputError, match=cause):
        wetwell.simulate("diquinha", river=river_file(tmp_path, *lines))


def test_a_river_needs_an_outfall_and_the_stations_datum():
    assert "no [outfall]" in call("simulate", "sewage", "--river", "80 m", status=2).stderr
    assert "datum" in call("simulate", "diquinha", "--river", "2 m", status=2).stderr


def test_two_dated_files_keep_to_one_clock(tmp_path):
    (inflow := tmp_path / "in.csv").write_text("t,L/s\n2026-03-02 00:00,1\n2026-03-03 00:00,1")
    river = river_file(tmp_path, "t,level", "2026-03-01 00:00,811", "2026-03-05 00:00,812")
    assert list(scenario_of(wetwell.load("diquinha"), inflow, river=river).river.times) == [
        -DAY,
        3 * DAY,
    ]
    river = river_file(tmp_path, "t,level", "2025-03-01 00:00,811", "2025-03-05 00:00,812")
    with pytest.raises(InputError, match="do not overlap"):
        wetwell.simulate("diquinha", inflow=inflow, river=river)
