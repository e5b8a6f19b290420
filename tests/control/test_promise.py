"""With a sensor and both floats, no single failure spills the well or runs a pump dry."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.plants import of_type, run, station_of, stations
from wetwell.sizing.setpoints import derive
from wetwell.station import load

SENSOR = [f"level.{how}" for how in ("open", "short", "frozen", "noise", "drift", "drift_up")]
FLOATS = [f"{which}_float.stuck_{way}" for which in ("high", "low") for way in ("up", "down")]
SHARES = (0, 0.03, 0.25, 0.5, 0.75, 0.9, 0.98)


def single_faults(station):
    numbers = range(1, station.pumps.count + 1)
    pumps = [f"pump{n}.{how}" for n in numbers for how in ("trip", "no_start", "clogged")]
    return SENSOR + FLOATS + pumps


def assert_promise(station, fault, share, phase):
    """The fault begins at `phase` of the second cycle; with no inflow, at that height."""
    levels = derive(station)
    inflow = share * levels.duty * levels.pump_flow
    band = levels.storage.volume(levels.stop[0], levels.start[0])
    fill_s = levels.storage.volume(levels.low, levels.overflow) / (inflow or levels.pump_flow)
    start_level, begins_s = None, 20
    if inflow:
        begins_s = (
            (1 + phase) * band * (1 / inflow + 1 / max(levels.pump_flow - inflow, inflow / 9))
        )
    else:
        start_level = f"{levels.stop[0] + phase * (levels.high - levels.stop[0]):.3f} m"
    lasts_s = 4 * fill_s + 3600 * (8 if "drift" in fault else 1)
    span = f"{begins_s:.0f}s" + (f"..{begins_s + 240:.0f}s" if "noise" in fault else "")
    flow, duration = f"{inflow:.7f} m3/s", f"{begins_s + lasts_s:.0f}s"
    summary, _ = run(station, flow, duration, f"{fault}@{span}", start_level=start_level)
    case = f"{fault}@{span} at {flow} from {start_level}"
    assert summary.overflow_m3 == 0, case
    if inflow or any(pump.starts for pump in summary.pumps):
        assert summary.min_pumping_level_m >= levels.low - 0.10, case


@pytest.mark.parametrize("share", SHARES)
@pytest.mark.parametrize("example", ["sewage", "diquinha"])
@pytest.mark.slow
def test_every_fault_at_every_phase(example, share):
    station = load(example)
    for fault in single_faults(station):
        for phase in (0.02, 0.2, 0.4, 0.5, 0.6, 0.8, 0.98):
            assert_promise(station, fault, share, phase)


@settings(max_examples=50)
@given(stations(), st.sampled_from(SHARES), st.floats(0, 1))
@pytest.mark.slow
def test_every_fault_on_random_stations(station, share, phase):
    for fault in single_faults(station):
        assert_promise(station, fault, share, phase)


@pytest.mark.parametrize(
    ("fault", "alarm"),
    [
        *((fault, "level_sensor") for fault in SENSOR),
        ("high_float.stuck_up", "high_float"),
        ("low_float.stuck_down", "low_float"),
        ("pump1.trip", "pump1_trip"),
        ("pump2.no_start", "pump2_no_start"),
        ("pump1.clogged", "pump1_low_flow"),
        ("pump2.welded", "pump2_welded"),
    ],
)
@pytest.mark.parametrize("begins", ["1000s", "1200s", "1400s"])
def test_each_fault_raises_its_own_alarm(fault, alarm, begins):
    summary, events = run(load("sewage"), "9.75 L/s", "5h", f"{fault}@{begins}")
    active = {}
    for event in of_type(events, "alarm", "clear"):
        active[event["alarm"]] = event["type"] == "alarm"
    assert active[alarm]
    # A weld empties the well, where the sensor rightly reads below the low float.
    assert set(summary.alarms) <= {alarm, "high_level", "low_level"}


def test_a_float_stuck_at_rest_shows_when_the_water_passes_it():
    plain = station_of()
    flooded, _ = run(plain, "60 L/s", "10min", "high_float.stuck_down@0s")
    drained, _ = run(plain, "0 L/s", "10min", "low_float.stuck_up@0s", "pump1.welded@0s")
    assert "high_float" in flooded.alarms
    assert "low_float" in drained.alarms


@pytest.mark.parametrize("example", ["sewage", "diquinha", "existing"])
@pytest.mark.slow
def test_a_healthy_year_raises_no_fault_alarm(example):
    summary, _ = run(load(example), None, "365d")
    assert set(summary.alarms) <= {"high_level"}
    assert summary.overflow_m3 == 0


@settings(max_examples=40)
@given(stations(), st.floats(0.01, 1))
def test_healthy_random_stations_raise_no_fault_alarm(station, share):
    capacity = station.pumps.duty * station.pumps.flow
    samples = [(hour * 3600, capacity * share * (0.2, 1, 0.5)[hour % 3]) for hour in range(25)]
    summary, _ = run(station, samples, "24h")
    assert set(summary.alarms) <= {"high_level", "low_level"}


def test_an_inflow_that_rises_all_through_a_long_window_is_not_taken_for_wear():
    control = {"low": "0.25 m", "high": "0.89 m", "max_running": 3, "min_cycle": "0 s"}
    control |= {"start": ["0.65 m", "0.71 m", "0.77 m", "0.83 m"], "min_off": "5 s"}
    station = station_of(
        well={"area": "2 m2", "overflow": "1.162 m"},
        pumps={"duty": 3, "standby": 1, "flow": "2 L/s"},
        control=control | {"stop": "0.35 m", "stagger": "1 s"},
    )
    assert run(station, [(0, 0.00105), (3600, 0.00525), (7200, 0.002625)], "2h")[0].alarms == []


def test_a_sound_pump_that_was_measured_as_another_clogged_is_tried_before_a_spill():
    control = {"low": "0.25 m", "high": "0.89 m", "max_running": 3, "min_cycle": "0 s"}
    control |= {"start": ["0.65 m", "0.71 m", "0.77 m", "0.83 m"], "min_off": "5 s"}
    control |= {"stop": ["0.35 m", "0.35 m", "0.47 m", "0.35 m"], "stagger": "1 s"}
    station = station_of(
        well={"area": "2 m2", "overflow": "1.162 m"},
        pumps={"duty": 3, "standby": 1, "flow": "2 L/s"},
        control=control,
    )
    assert_promise(station, "pump3.clogged", 0.9, 0.5)
