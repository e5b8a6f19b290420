"""Station files for the controller's tests: a plain one to vary, and random ones."""

from dataclasses import replace
from pathlib import Path

import tomlkit
from hypothesis import strategies as st

from wetwell.sim.engine import Simulation
from wetwell.sim.inflows import Inflow
from wetwell.sim.scenario import scenario_of
from wetwell.station import load, loads

PROTECTED = ["high_float", "low_float", "running", "trip"]

# 5 m² and 25 L/s: a pump moves the level by 5 mm a second.
PLAIN = {
    "format": 1,
    "station": {"id": "plain"},
    "well": {"area": "5 m2", "floor": "0 m", "overflow": "3 m"},
    "pumps": {"duty": 1, "standby": 1, "flow": "25 L/s"},
    "control": {"start": "1.5 m", "stop": "0.7 m", "low": "0.5 m", "min_cycle": "5 min"},
    "sensor": {"range": "4 m"},
    "board": {"inputs": PROTECTED},
}


def text_of(like=None, **tables):
    """The plain station or an example, with these keys changed. A table of None is left out."""
    base = tomlkit.parse(load(like).path.read_text("utf-8")).unwrap() if like else PLAIN
    changed = {name: base.get(name, {}) | (keys or {}) for name, keys in tables.items()}
    kept = {
        name: table for name, table in (base | changed).items() if tables.get(name, 0) is not None
    }
    return tomlkit.dumps(kept)


def station_of(like=None, **tables):
    return loads(text_of(like, **tables), Path("plain.toml"))


def scenario_for(station, inflow=None, duration="2h", *faults, start_level=None):
    """`inflow` is an option's text, or (time, flow) samples."""
    samples = None if inflow is None or isinstance(inflow, str) else inflow
    scenario = scenario_of(station, None if samples else inflow, duration, start_level, faults)
    if samples:
        scenario = replace(scenario, inflow=Inflow("samples", *zip(*samples, strict=True)))
    return scenario


def run(*arguments, start_level=None, jump=True):
    """Gives the summary and the events of `scenario_for` these."""
    scenario, events = scenario_for(*arguments, start_level=start_level), []
    return Simulation(scenario, events.append, jump).run(), events


def of_type(events, *kinds):
    return [event for event in events if event["type"] in kinds]


@st.composite
def stations(draw, inputs=None, extras=False):
    """Stations that the controller's promise covers: a standby, and room for the start delays."""
    duty, standby = draw(st.sampled_from([(1, 1), (1, 1), (2, 1), (1, 2), (3, 1), (4, 2)]))
    count = duty + standby
    flow = draw(st.sampled_from([0.002, 0.02, 0.15, 1.1]))
    rate = draw(st.floats(1, 24 / count))  # mm/s of one pump
    low = draw(st.integers(250, 900))
    stop = low + draw(st.integers(100, 400))
    first = stop + draw(st.integers(300, 1500))
    step = draw(st.integers(60, 300))
    high = first + count * step
    min_off, stagger = draw(st.integers(5, 90)), draw(st.integers(1, 10))
    overflow = high + round(duty * rate * (min_off + count * stagger + 15)) + 200
    floor = draw(st.sampled_from([-4321, 0, 809450]))

    def level(mm):
        return f"{floor + mm} mm"

    stops = [stop + n * draw(st.sampled_from([0, step])) for n in range(count)]
    control = {
        "low": level(low),
        "stop": [level(mm) for mm in stops],
        "start": [level(first + n * step) for n in range(count)],
        "high": level(high),
        "min_cycle": f"{draw(st.sampled_from([0, 120, 600, 1200]))} s",
        "min_off": f"{min_off} s",
        "stagger": f"{stagger} s",
        "rotation": draw(st.sampled_from(["cycle", "hours", "fixed"])),
        "max_running": draw(st.integers(duty, count)),
    }
    if extras:
        control |= {
            "min_run": draw(st.sampled_from(["off", "90 s"])),
            "max_run": draw(st.sampled_from(["off", "5 min"])),
            "max_idle": draw(st.sampled_from(["off", "7 min"])),
            "start_band": draw(st.sampled_from(["off", "0.2 m"])),
        }
    sensor = {"range": f"{overflow + 500} mm"}
    if extras and draw(st.booleans()):
        sensor |= {"kind": "ultrasonic", "zero_level": level(high + 400), "blind_zone": "0.25 m"}
    return station_of(
        well={
            "area": f"{flow * 1000 / rate:.5f} m2",
            "floor": level(0),
            "overflow": level(overflow),
        },
        pumps={"duty": duty, "standby": standby, "flow": f"{flow} m3/s"},
        control=control,
        sensor=sensor,
        board={"inputs": PROTECTED if inputs is None else draw(inputs)},
    )


@st.composite
def inflows(draw, station, seconds, most=1.5):
    """Samples up to `most` times what the duty pumps carry."""
    shares = draw(st.lists(st.floats(0, most), min_size=2, max_size=8))
    capacity = station.pumps.duty * station.pumps.flow
    return [(seconds * n / (len(shares) - 1), share * capacity) for n, share in enumerate(shares)]
