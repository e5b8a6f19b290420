"""Alarms about one pump: when each comes, and when it goes."""

import pytest

from pumpctl.control import inputs as bits
from support.rig import HIGH, NO_LOW_FLOAT, SECOND, START, STOP, Rig


def test_a_weld_clears_when_the_contactor_opens():
    rig = Rig()
    rig.welded = {1}
    assert rig.wait(6).alarms == {"pump1_welded"}
    rig.welded = set()
    assert rig.wait(31).alarms == set()


def test_a_contactor_that_is_slow_each_time_is_no_fault():
    rig = Rig(rotation="fixed", min_cycle="0 s", min_off="0 s")
    for _ in range(3):
        rig.dead = {1}
        rig.level(START, 3)
        rig.dead = set()
        rig.wait(10)
        rig.welded = {1}
        rig.level(STOP, 3)
        rig.welded = set()
        rig.wait(10)
    assert rig.said("alarm") == []


def test_a_pump_that_failed_gets_its_5_s_again_and_a_good_start_wipes_the_count():
    rig = Rig(rotation="fixed", min_cycle="0 s")
    for rig.dead in ({1}, {1}, set(), {1}, {1}, set()):
        rig.cycle(20, 70)
    runs = [number for _, kind, pump, _, number in rig.log if (kind, pump) == ("stop", 1)]
    assert runs == pytest.approx([5, 5, 20, 5, 5, 20], abs=1)
    assert rig.alarms == set()


def test_the_last_pump_does_not_latch_and_a_latched_one_that_starts_is_freed():
    rig = Rig(min_cycle="0 s")
    rig.dead = {1, 2}
    rig.level(START, 400)
    assert [pump.is_locked_out() for pump in rig.core.pumps] == [True, False]
    rig.dead = {2}
    rig.level(HIGH).contact(bits.HIGH_FLOAT_UP).level(HIGH + 60, 120)
    assert (1, "last_resort") in rig.said("start") and not rig.core.pumps[0].is_locked_out()
    rig.contact(bits.HIGH_FLOAT_UP, False).wait(3).level(STOP, 60)
    assert "last_resort" not in rig.alarms


def test_no_pump_is_no_alarm_while_halted_or_while_one_turns():
    rig = Rig().contact(bits.ESTOP).contact(bits.NOT_AUTO, pump=1).contact(bits.NOT_AUTO, pump=2)
    assert rig.wait(20).alarms == {"estop"}
    rig.welded = {1}
    assert rig.contact(bits.ESTOP, False).wait(40).alarms == set()


def test_max_run_clears_at_the_stop_and_waits_for_the_stagger():
    rig = Rig(max_run="1 min").contact(bits.NOT_AUTO, pump=2).level(START, 61)
    assert (rig.alarms, rig.level(STOP, 31).alarms) == ({"pump1_max_run"}, set())
    tables = {"pumps": {"duty": 2}}
    rig = Rig(tables=tables, max_run="1 min", stagger="10 s").level(START, 55).level(SECOND, 11)
    assert (rig.said("stop"), rig.said("start")[2:]) == ([(1, "max_run")], [(3, "swap")])
    assert rig.said("alarm") == []


def test_a_long_run_stays_an_alarm_until_that_pump_has_had_a_usual_one():
    floats = ["stop_float", "start_float", "running"]
    both = bits.STOP_FLOAT_UP | bits.START_FLOAT_UP
    rig = Rig(floats, {"sensor": {"kind": "none"}}, rotation="fixed", min_cycle="0 s")
    assert rig.flip(both).wait(4900, 1).alarms == {"pump1_long_run"}
    rig.flip(both, False).wait(60).flip(both).wait(10).contact(bits.ESTOP).wait(50)
    assert "pump1_long_run" in rig.contact(bits.ESTOP, False).wait(60).alarms
    assert rig.flip(both, False).wait(40).alarms == set()


def measured(rig, *strengths, others=0):
    for strength in strengths:
        rig.core.pumps[0].glimpsed(strength)
        rig.core.pumps[0].measured(strength, others)
        rig.wait(31)
    return rig.core.pumps[0]


def test_a_flow_counts_once_two_measurements_agree_with_its_rating_or_six_with_each_other():
    assert measured(Rig(), 100).strength == measured(Rig(), 500, 900).strength == 0
    assert measured(Rig(), 960, 1020).strength == 990
    assert measured(Rig(), *[900] * 5).strength == 0
    assert measured(Rig(), *[880, 920] * 3).strength == pytest.approx(900, abs=2)
    assert measured(Rig(), 0, 0, 0).strength == 1
    blocked = measured(Rig(), 100, 100, 100)
    assert blocked.strength == 100 and not blocked.is_measured()


def test_a_pump_that_seems_stronger_than_it_was_and_than_the_others_leaks():
    rig = Rig()
    measured(rig, 1000, 1000, *[1250] * 5)
    assert rig.alarms == set()
    assert measured(rig, 1250).strength == 1000 and rig.alarms == {"pump1_check_valve"}
    measured(rig, 1000, 1000)
    assert rig.alarms == set()
    assert measured(rig, *[1300] * 6, others=1300).strength == 1000 and rig.alarms == set()
    assert measured(Rig(), *[1300] * 6, others=1300).strength == 1300


def test_one_weak_measurement_is_a_doubt_three_an_alarm_and_a_good_one_clears_it():
    rig = Rig()
    assert measured(rig, 100).is_weak() and rig.alarms == set()
    measured(rig, 100, 100)
    assert rig.alarms == {"pump1_low_flow"}
    rig.reboot(rig.core.remember())
    assert rig.core.pumps[0].is_weak()
    assert not measured(rig, 1000).is_weak() and rig.alarms == set()
    measured(rig, *[600] * 5)
    assert rig.alarms == set()
    measured(rig, 600)
    assert rig.alarms == {"pump1_worn"}


def swapping_every_200_s():
    levels = {"start": ["2.1 m", "2.8 m"], "high": "2.9 m"}
    return Rig(max_run="200 s", max_running=1, power_up_delay="0 s", **levels).level(2100)


def test_a_swap_shows_which_of_two_pumps_is_blocked():
    """At 10 L/s the well falls by 3 mm/s under a sound pump, and rises under a blocked one."""
    for first, second, weak in ((300, -600, 0), (-600, 300, 1)):
        rig = swapping_every_200_s()
        rig.reboot(None)  # so that it has seen no surge
        rig.wait(1).ramp(2100 + first, 200).ramp(2100 + first + second, 198).wait(2)
        assert [pump.is_weak() for pump in rig.core.pumps].index(True) == weak


def test_after_a_surge_it_takes_the_next_swap():
    rig = swapping_every_200_s().ramp(1500, 200).ramp(1800, 200)
    assert [pump.is_weak() for pump in rig.core.pumps] == [False, False]
    assert [pump.is_weak() for pump in rig.ramp(1500, 100).core.pumps] == [False, True]


def test_the_longest_running_stops_first_and_in_a_fixed_order_the_last():
    for rotation, first in (("cycle", 1), ("fixed", 2)):
        assert Rig(rotation=rotation).level(SECOND, 10).level(STOP).said("stop")[0][0] == first


def test_a_lead_pump_starts_first_and_stops_last_while_the_others_rotate():
    rig = Rig(NO_LOW_FLOAT, tables={"pumps": {"duty": 2}}, lead_pump=3)
    for _ in range(3):
        rig.level(SECOND, 10).level(STOP, 300)
    assert [pump for pump, _ in rig.said("start")] == [3, 1, 3, 2, 3, 1]
    assert [pump for pump, _ in rig.said("stop")] == [1, 3, 2, 3, 1, 3]


def test_high_level_waives_min_run_for_a_swap():
    rig = Rig(max_running=1, min_run="20 min").level(HIGH, 1).contact(bits.HIGH_FLOAT_UP)
    assert rig.wait(10).said("stop") == [(1, "swap")]


def test_a_falling_well_is_left_to_its_pump_and_one_at_the_brim_is_not():
    rig = Rig(max_running=1).level(HIGH).contact(bits.HIGH_FLOAT_UP).level(2900, 100)
    rig.log.clear()
    assert rig.ramp(2000, 1500).said("start") == []
    rig.level(3000, 60).log.clear()
    times = rig.wait(1000, 0.5).times("start")
    assert 2 <= len(times) <= 5
