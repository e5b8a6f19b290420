"""Waves, noise, false echoes and slow starters."""

import pytest
from pytest import approx

from pumpctl.control import inputs as bits
from pumpctl.control.damper import Damper
from support.plants import of_type, run, scenario_for, station_of
from support.replay import assert_micropython_agrees
from support.rig import HIGH, START, STOP, Rig
from support.search import rough_search
from support.sound import falsehoods, sound_run
from wetwell.sim.conditions import roughened
from wetwell.sim.engine import Simulation

SEWAGE_FLOW = 0.01949  # m³/s, by its design
HEAVY = {"waves": "70 mm", "noise": "12 mm"}
FLOATS = ["stop_float", "start_float", "high_float", "running"]


def sewage(*faults, duration="6 h", **tables):
    return run(station_of("sewage", **tables), "9 L/s", duration, *faults)


def starts(summary):
    return sum(pump.starts for pump in summary.pumps)


def raised(events):
    return [event["alarm"] for event in of_type(events, "alarm")]


@pytest.mark.parametrize(
    "keys", [{"control": {"start_timeout": "10 s"}}, {"pumps": {"starter": "soft starter"}}]
)
def test_w1_a_contact_that_closes_after_8_s(keys):
    summary, _ = sewage(conditions={"run_contact": "8 s"}, **keys)
    assert (starts(summary), summary.alarms) == (starts(sewage()[0]), [])


@pytest.mark.parametrize("most", [1, 2])
def test_w1_a_wrong_timeout_floods_nothing(most):
    summary, _ = sewage(conditions={"run_contact": "2 min"}, control={"max_running": most})
    assert summary.overflow_m3 == summary.dry_run_s == 0 and "pump1_no_start" in summary.alarms


def test_at_high_water_a_pump_with_no_contact_runs_on_unless_a_sound_one_can_take_over():
    rig = Rig(min_cycle="0 s")
    rig.dead = {1, 2}
    assert rig.level(START, 7).said("stop") == [(1, "no_start")]
    assert rig.level(HIGH, 120).on == [1, 2]
    assert rig.level(STOP + 1, 10).on == [1]  # the one that high water started
    assert rig.level(STOP, 6).on == []
    rig = Rig(max_running=1, start_timeout="3 s")
    rig.dead = {1}
    assert rig.level(HIGH, 6).on == [2] and rig.said("stop") == [(1, "no_start")]


@pytest.mark.parametrize(
    "conditions",
    [{"waves": "50 mm"}, {"waves": "100 mm"}, HEAVY, HEAVY | {"wave_period": "6 s", "seed": 1}],
    ids=str,
)
def test_w2_starts_and_volumes_are_those_of_calm_water(conditions):
    """A cycle takes V/Q + V/(Qb − Q), and each run pumps what came in one."""
    scenario = scenario_for(station_of("sewage", conditions=conditions), "9 L/s", "12 h")
    setpoints, events = scenario.setpoints, []
    volume = setpoints.storage.volume(setpoints.stop[0], setpoints.start[0])
    cycle_s = volume / 0.009 + volume / (SEWAGE_FLOW - 0.009)
    summary = Simulation(scenario, events.append).run()
    assert starts(summary) == approx(12 * 3600 / cycle_s, rel=0.05) and not summary.alarms
    stops = of_type(events, "stop")
    assert {stop["pumped_basis"] for stop in stops[4:]} == {"measured"}
    assert all(s["pumped_m3"] == approx(s["run_s"] * SEWAGE_FLOW, rel=0.05) for s in stops)
    assert sum(stop["pumped_m3"] for stop in stops) == approx(12 * 3600 * 0.009, rel=0.05)


def test_with_no_damping_waves_start_the_pumps_early():
    undamped = sewage(conditions=HEAVY, sensor={"damping": "off"})[0]
    assert starts(undamped) > 1.1 * starts(sewage()[0])


@pytest.mark.parametrize("height", ["0.6 m", "-0.6 m", "0.2 m"])
@pytest.mark.parametrize("waves", ["0 mm", "50 mm"])
def test_w3_a_false_echo_every_40_s(height, waves):
    summary, _ = sewage(conditions={"spikes": "40 s", "spike_height": height, "waves": waves})
    assert not summary.alarms and starts(summary) == approx(starts(sewage()[0]), abs=1)


def test_w4_a_frozen_sensor_with_noise_is_named_once():
    _, events = sewage("level.frozen@1h", conditions={"noise": "15 mm"})
    assert raised(events).count("level_sensor") == 1


@pytest.mark.parametrize(("delay", "is_fooled"), [("2 s", True), ("10 s", False)])
def test_w5_two_waves_lift_the_high_float(delay, is_fooled):
    station = station_of(
        well={"area": "1.767 m2", "overflow": "2.6 m"},
        pumps={"flow": "8 L/s"},
        control={"start": ["1.3 m", "1.5 m"], "stop": "0.6 m", "high": "1.8 m"}
        | {"min_cycle": "3 min", "float_delay": delay},
        sensor={"kind": "none"},
        board={"inputs": FLOATS},
    )
    waves = "high_float.stuck_up@200s..204s", "high_float.stuck_up@450s..454s"
    summary, _ = run(station, "2 L/s", "20 min", *waves)
    assert ((starts(summary), summary.alarms) != (1, [])) == is_fooled


def test_a_float_delay_holds_back_no_stop():
    rig = Rig(float_delay="10 s").contact(bits.HIGH_FLOAT_UP)
    assert (rig.wait(9.9).on, rig.wait(0.3).on) == ([], [1])
    assert rig.contact(bits.HIGH_FLOAT_UP, False).flip(bits.LOW_FLOAT_DOWN).on == []


def test_a_delayed_float_is_not_blamed_for_the_water_that_rose_meanwhile():
    station = station_of(control={"float_delay": "40 s"})
    summary, _ = run(station, "24 L/s", "1 h", "supply.off@0s..400s")
    assert "high_level" in summary.alarms and "high_float" not in summary.alarms


def damped(readings, damping_ms=3000):
    damper = Damper()
    return damper, [damper.update(reading, 100, damping_ms) for reading in readings]


def test_a_calm_reading_is_not_delayed_and_a_rough_one_by_the_damping():
    calm = [*range(1000, 1600), *range(1600, 1000, -1)]
    assert damped(calm)[1] == calm
    damper, levels = damped(1000 + scan + 20 * (-1) ** scan for scan in range(900))
    assert levels[-1] == approx(1899 - 30, abs=1)  # 3 s of 10 mm/s
    assert damper.ripple == approx(1.6 * 20, rel=0.1)


def test_an_echo_is_hidden_for_half_the_damping_and_no_longer():
    _, levels = damped([1000] * 5 + [1600] * 20)
    assert levels.count(1000) == approx(5 + 15, abs=1) and levels[-1] == 1600
    assert damped([1000, 1600], 0)[1] == [1000, 1600]


def test_skimming_decides_as_every_scan_does():
    arguments = roughened(station_of()), "12 L/s", "90 min", "pump1.trip@40min..50min"
    skimmed, scanned = (run(*arguments, jump=jump)[1] for jump in (True, False))
    assert skimmed == scanned and len(skimmed) > 10


@pytest.mark.slow
def test_micropython_decides_alike_in_rough_water(compiled):
    assert_micropython_agrees(scenario_for(roughened(station_of()), "12 L/s", "20 min"), compiled)


@pytest.mark.parametrize("seed", range(1000, 1012))
def test_a_sound_station_says_nothing_false(seed):
    assert falsehoods(sound_run(seed)) == []


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1012, 1015))
def test_nor_in_rough_water_where_one_liar_does_no_harm(seed):
    assert falsehoods(sound_run(seed, rough=True)) == []
    assert [str(found) for found in rough_search(seed, runs=6)] == []
