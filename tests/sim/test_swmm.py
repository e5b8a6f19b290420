"""Against EPA SWMM, whose pumps switch at once: so the stations here have no timers."""

import json
import math

import pytest
from pytest import approx

from support import swmm
from support.command import call_json
from wetwell.sim.engine import Simulation
from wetwell.sim.scenario import scenario_of
from wetwell.station import load

HOURS = 72
PLAIN = [(0, 7.0), (4, 7.0)]
FLARED = [(0, 3.0), (1.0, 3.0), (1.6, 12.0), (4, 40.0)]
CURVE = [(0, 16.0), (0.02, 14.5), (0.04, 11.0), (0.06, 5.0)]
# Short and rough: SWMM takes time to get the water in a main moving, and wetwell does not.
MAIN = swmm.Main(CURVE, outlet=10, length=15, diameter=0.15, hazen_williams_c=62)


def surge_then_daily(surge, mean, swing):
    """The surge comes first: later, its peak would depend on the second at which a cycle began."""
    days = [(h * 3600, mean - swing * math.cos(math.tau * h / 24)) for h in range(1, HOURS + 1)]
    return [(0, mean), (900, surge), (1800, mean), *days]


def same_friction(main, flow=0.055):
    """wetwell writes Hazen-Williams with 10.643 and 1.85, and SWMM with 10.667 and 1.852, which
    loses 1.1 % less here. This is the C at which the first loses as much as the second."""
    gradient = 10.667 * (flow / main.hazen_williams_c) ** 1.852 / main.diameter**4.871
    return flow / (gradient * main.diameter**4.87 / 10.643) ** (1 / 1.85)


def station_text(model):
    def metres(levels):
        return json.dumps([f"{level} m" for level in levels])

    def rows(template, pairs):
        return "[" + ", ".join("{" + template.format(*pair) + "}" for pair in pairs) + "]"

    starts, stops = zip(*model.switches, strict=True)
    pumps = f'flow = "{model.pump} m3/s"'
    if isinstance(main := model.pump, swmm.Main):
        pumps = f"""flow = "30 L/s"
            curve = {rows('flow = "{} m3/s", head = "{} m"', main.curve)}
            [force_main]
            diameter = "{main.diameter} m"
            length = "{main.length} m"
            outlet_level = "{main.outlet} m"
            hazen_williams_c = {same_friction(main):.4f}"""
    return f"""
        [station]
        id = "compared"
        [well]
        floor = "{model.floor} m"
        overflow = "{model.overflow} m"
        storage = {rows('level = "{} m", area = "{} m2"', model.storage)}
        [control]
        start = {metres(starts)}
        stop = {metres(stops)}
        high = "3.9 m"
        rotation = "fixed"
        min_cycle = "0 s"
        min_off = "0 s"
        stagger = "0 s"
        [pumps]
        duty = {len(starts)}
        standby = 0
        {pumps}
        """


@pytest.mark.parametrize(
    ("storage", "switches", "pump", "inflow"),
    [
        (PLAIN, [(1.2, 0.8)], 0.02, surge_then_daily(0.035, 0.011, 0.006)),
        (PLAIN, [(1.2, 0.8), (1.4, 1.0), (1.6, 1.2)], 0.02, surge_then_daily(0.085, 0.03, 0.024)),
        (FLARED, [(1.3, 0.7)], 0.02, surge_then_daily(0.05, 0.011, 0.006)),
        (PLAIN, [(1.5, 0.7), (1.8, 1.1)], MAIN, surge_then_daily(0.09, 0.027, 0.02)),
    ],
    ids=["one pump", "staged pumps", "storage curve", "pump curves on one main"],
)
@pytest.mark.slow
def test_three_days_agree_with_swmm(tmp_path, storage, switches, pump, inflow):
    model = swmm.Model(0, 4, storage, switches, pump, inflow, HOURS * 3600, step_s=0.5)
    (tmp_path / "station.toml").write_text(station_text(model))
    record = tmp_path / "inflow.csv"
    record.write_text("time (s),flow (m3/s)\n" + "".join(f"{t},{q:.9f}\n" for t, q in inflow))

    theirs = swmm.run(model, tmp_path)
    events = []
    ours = Simulation(scenario_of(load(tmp_path / "station.toml"), record), events.append).run()

    # Where the inflow balances the pumps, one pauses to test the sensor. SWMM has no such rule.
    pauses = sum(event.get("reason") == "check" for event in events)
    assert pauses <= HOURS / 24 and not ours.alarms
    starts = sum(theirs.starts)
    assert starts > 200 and all(theirs.starts), "too few starts to judge by"
    assert theirs.peak_level > switches[-1][0] + 0.1, "the peak should be more than a setpoint"
    assert sum(pump.starts for pump in ours.pumps) - pauses == approx(starts, rel=0.01)
    assert ours.max_level_m == approx(theirs.peak_level, abs=0.01)
    assert ours.pumped_m3 == approx(theirs.pumped_m3, rel=0.005)


def test_the_diquinha_storm_agrees_with_swmm(tmp_path):
    model = swmm.Model(
        floor=809.45,
        overflow=813,
        storage=[(809.45, 20.7), (810.65, 20.7), (811.3, 3e4), (813, 6e4)],
        switches=[(811.3, 811.08), (811.5, 811.08), (812, 811.08)],
        pump=1400 / 3600,
        inflow=[(0, 0), (2700, 12.67), (7200, 0), (86400, 0)],
        duration_s=86400,
    )
    theirs = swmm.run(model, tmp_path, look_every_s=2)
    log = tmp_path / "events.jsonl"
    ours = call_json("simulate", "diquinha", "--duration", "24h", "--events", log)
    events = [json.loads(line) for line in log.read_text().splitlines()]
    starts, stops = ([e["t_s"] for e in events if e["type"] == kind] for kind in ("start", "stop"))

    assert starts == approx([times[0] for times in theirs.switched_s], abs=10)
    assert starts == approx([1529, 2274, 4155], abs=10)
    assert ours["max_level_m"] == approx(theirs.peak_level, abs=0.005)
    assert ours["max_level_m"] == approx(812.220, abs=0.005)
    assert stops[0] == approx(theirs.switched_s[0][1], abs=60)
    assert stops[0] == approx(41_749, abs=60)


def test_the_cycle_at_a_constant_inflow_is_the_textbook_one_and_the_lead_rotates(tmp_path):
    pump, inflow = 1.2 * 0.016244174, 0.00975
    volume = 3.75 * 0.8
    log = tmp_path / "events.jsonl"
    call_json("simulate", "sewage", "--inflow", "9.75 L/s", "--events", log)
    starts = [e for e in map(json.loads, log.read_text().splitlines()) if e["type"] == "start"]

    cycle = (starts[-1]["t_s"] - starts[0]["t_s"]) / (len(starts) - 1)
    assert cycle == approx(volume / inflow + volume / (pump - inflow), rel=0.005)
    assert cycle == approx(615.6, rel=0.005)
    assert [start["pump"] for start in starts] == [1 + n % 2 for n in range(len(starts))]
