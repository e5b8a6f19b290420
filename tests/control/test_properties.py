"""What must hold for any station and any inflow."""

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from support.checker import breaches
from support.plants import PROTECTED, inflows, of_type, run, scenario_for, station_of, stations
from support.replay import assert_micropython_agrees
from wetwell.sim.faults import fault_names

SECONDS = 2400
EVERY_INPUT = [*PROTECTED, "estop", "supply_ok", "seal", "auto", "hand"]
WIRINGS = st.sampled_from(
    [[], PROTECTED, EVERY_INPUT, ["high_float"], ["low_float"], ["start_float", "stop_float"]]
)


def switchings(events):
    return [(e["t_s"], e["pump"], e["type"] == "start") for e in of_type(events, "start", "stop")]


@st.composite
def faults(draw, station, reboots=True):
    names = [name for name in fault_names(station.pumps.count) if reboots or name != "power.off"]
    name = st.sampled_from(names) | st.sampled_from(names[:10])
    spans = st.tuples(name, st.integers(0, SECONDS // 2), st.integers(1, SECONDS))
    return [f"{n}@{at}s..{at + lasts}s" for n, at, lasts in draw(st.lists(spans, max_size=3))]


@settings(max_examples=60)
@given(st.data(), stations(st.sampled_from([[], PROTECTED])))
@pytest.mark.slow
def test_the_rules_hold(data, station):
    samples = data.draw(inflows(station, SECONDS))
    _, events = run(station, samples, f"{SECONDS}s")
    assume(
        not any(event.get("reason") == "check" for event in events)
    )  # a pause to test the sensor
    assert breaches(station, samples, switchings(events), SECONDS) == []


@pytest.mark.parametrize(
    ("tampered", "complaint"),
    [
        ([], "idle"),
        ([(100, 1, True)], "the stages"),
        ([(320, 1, True)], "runs on"),
        ([(320, 1, True), (330, 1, False), (335, 1, True)], "min_off"),
        ([(320, 1, True), (321, 1, False), (321, 2, True)], "stagger"),
    ],
)
def test_the_checker_can_fail(tampered, complaint):
    levels = {"start": ["1.5 m", "1.7 m"], "stop": ["0.7 m"] * 2, "high": "2 m", "max_running": 2}
    station = station_of(control=levels)
    if complaint == "min_off":
        tampered = [*tampered[:2], (330, 2, True), (331, 2, False), (331, 1, True)]
    found = breaches(station, [(0, 0.0125), (1000, 0.0125)], tampered, 1000)
    assert any(complaint in sentence for sentence in found), found


@settings(max_examples=50)
@given(st.data(), stations(WIRINGS, extras=True))
@pytest.mark.slow
def test_jumping_gives_what_scanning_gives(data, station):
    arguments = station, data.draw(inflows(station, SECONDS)), f"{SECONDS}s"
    broken = data.draw(faults(station))
    jumped, jump_events = run(*arguments, *broken)
    scanned, scan_events = run(*arguments, *broken, jump=False)
    assert jump_events == scan_events
    assert jumped.max_level_m == pytest.approx(scanned.max_level_m, abs=2e-4)
    stored = (jumped.end_level_m - min(station.control.stop)) * station.well.area
    assert jumped.pumped_m3 + jumped.overflow_m3 + stored == pytest.approx(
        jumped.inflow_m3, rel=1e-4, abs=1e-4 * station.well.area
    )


def test_jumping_sees_a_weak_pump_recover():
    arguments = station_of(), "10 L/s", "4h", "pump1.clogged@0s..2h", "pump2.off@2h"
    jumped, scanned = (run(*arguments, jump=jump)[1] for jump in (True, False))
    assert jumped == scanned
    assert "pump1_low_flow" in [event["alarm"] for event in of_type(jumped, "clear")]


@settings(max_examples=25)
@given(st.data(), stations(WIRINGS, extras=True))
@pytest.mark.slow
def test_micropython_decides_as_cpython_does(compiled, data, station):
    samples, broken = data.draw(inflows(station, 20_000)), data.draw(faults(station, reboots=False))
    assert_micropython_agrees(scenario_for(station, samples, "20000s", *broken), compiled)
