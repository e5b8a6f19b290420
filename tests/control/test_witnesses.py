"""Each rule by which a sensor or a float is set aside, and by which it is trusted again."""

import pytest

from pumpctl.control import inputs as bits
from pumpctl.control.inputs import HIGH_FLOAT_UP, LOW_FLOAT_DOWN, START_FLOAT_UP, STOP_FLOAT_UP
from support.plants import PROTECTED
from support.rig import DAY, HIGH, LOW, NO_LOW_FLOAT, START, Rig

BACKUP = {"backup_sensor": {"range": "4 m"}}
ULTRASONIC = {"sensor": {"kind": "ultrasonic", "zero_level": "2.6 m"}}


def spikes(rig, count, apart_s):
    for _ in range(count):
        rig.sensor(2500).sensor(1000, apart_s)
    return rig


def test_short_dropouts_do_not_add_up():
    rig = Rig()
    for _ in range(5):
        rig.sensor(None, 3).sensor(1000, 3)
    assert rig.log == []


def test_three_spikes_within_minutes_set_the_sensor_aside_until_it_is_steady():
    assert spikes(Rig(), 4, 61).log == []
    rig = spikes(Rig(), 3, 5)
    assert (rig.alarms, rig.core.elevation()) == ({"level_sensor"}, None)
    assert spikes(rig, 3, 40).core.elevation() is None
    assert rig.wait(21).core.elevation() == 1000
    assert spikes(rig, 1, 31).alarms == set()


def test_a_loose_wire_keeps_its_alarm_until_a_steady_minute():
    rig = Rig().sensor(None, 5)
    for _ in range(4):
        rig.sensor(1000, 25).sensor(1100, 25).sensor(None)
    assert (rig.said("clear"), rig.sensor(1000, 91).alarms) == ([], set())


def test_what_an_erratic_sensor_said_against_a_float_is_forgotten():
    rig = Rig().level(HIGH + 100, 5).level(1000, 40)
    assert rig.alarms == {"high_float"}
    assert rig.sensor(None, 40).alarms == {"level_sensor"}
    rig = Rig().level(LOW - 101, 5).level(1000, 40)
    assert rig.sensor(None, 40).alarms == {"level_sensor"}
    rig = Rig().flip(HIGH_FLOAT_UP).level(600, 40)
    assert "high_float" in rig.alarms
    assert "high_float" not in spikes(rig.level(1000), 3, 5).wait(31).alarms


def test_a_sensor_that_jumped_is_used_once_it_moves_and_cleared_by_a_float():
    rig = Rig().sensor(1400, 10)
    assert rig.core.elevation() is None
    assert (rig.level(1450).core.elevation(), rig.wait(99).alarms) == (1450, {"level_sensor"})
    assert rig.level(HIGH).flip(HIGH_FLOAT_UP).wait(31).alarms == {"high_level"}
    rig = Rig().sensor(HIGH, 10)
    assert "level_sensor" in rig.flip(HIGH_FLOAT_UP).wait(31).alarms


def lifts_and_drops_at(rig, reading):
    return rig.level(reading).flip(HIGH_FLOAT_UP).wait(10).flip(HIGH_FLOAT_UP, False).wait(1)


def test_a_sensor_that_misses_the_float_twice_is_left_out_until_it_meets_one_or_for_a_day():
    def missed_twice():
        rig = lifts_and_drops_at(Rig(NO_LOW_FLOAT), 1400).level(1350)
        assert rig.core.elevation() == 1350
        return lifts_and_drops_at(rig, 1400).ramp(1350, 40)

    rig = missed_twice()
    assert (rig.core.elevation(), rig.alarms) == (None, {"level_sensor"})
    rig.level(HIGH).flip(HIGH_FLOAT_UP).wait(31)
    assert (rig.core.elevation(), "level_sensor" in rig.alarms) == (HIGH, False)
    rig = missed_twice().wait(DAY / 2, 60).flip(HIGH_FLOAT_UP).flip(HIGH_FLOAT_UP, False)
    assert rig.wait(DAY - 120, 60).core.elevation() is None
    assert rig.wait(180, 60).core.elevation() == 1350


def test_a_float_that_agrees_in_between_wipes_the_first_error():
    rig = lifts_and_drops_at(lifts_and_drops_at(Rig(), 1400), HIGH)
    assert lifts_and_drops_at(rig, 1400).ramp(1350, 9).core.elevation() == 1350


def test_a_float_that_moves_with_no_pump_running_says_nothing_against_the_sensor():
    rig = Rig().contact(bits.ESTOP)
    assert "level_sensor" not in lifts_and_drops_at(rig, 1000).alarms
    rig = Rig().flip(LOW_FLOAT_DOWN).wait(4)
    assert rig.alarms == {"low_float"}
    assert rig.flip(LOW_FLOAT_DOWN, False).wait(31).said("alarm") == [(0, "low_float")]


def test_a_float_that_was_known_to_be_stuck_says_nothing_when_it_comes_free():
    rig = Rig().flip(HIGH_FLOAT_UP).level(600, 300).level(START, 10)
    assert rig.flip(HIGH_FLOAT_UP, False).wait(31).alarms == set()


def test_a_low_float_with_a_wide_band_blames_nobody_and_one_that_disagrees_does():
    rig = Rig().level(LOW).flip(LOW_FLOAT_DOWN).level(LOW + 200)
    assert rig.flip(LOW_FLOAT_DOWN, False).wait(31).alarms == set()
    rig = Rig().level(START, 10).flip(LOW_FLOAT_DOWN).wait(20)
    assert rig.flip(LOW_FLOAT_DOWN, False).wait(31).alarms == {"level_sensor"}


def test_no_float_is_blamed_that_is_not_wired_or_that_agrees():
    assert Rig(inputs=[]).level(HIGH + 200, 5).level(LOW - 200, 40).alarms == {"low_level"}
    rig = Rig().level(HIGH).flip(HIGH_FLOAT_UP).level(HIGH + 300, 5)
    assert rig.alarms == {"high_level"}


def test_a_high_float_that_lifts_late_does_not_confirm_the_sensor():
    rig = Rig().level(HIGH + 300, 10).flip(HIGH_FLOAT_UP).wait(10).flip(HIGH_FLOAT_UP, False)
    assert "level_sensor" in rig.wait(1).alarms


def test_a_reading_that_falls_with_the_pumps_off_is_wrong_and_the_high_float_right():
    rig = Rig(NO_LOW_FLOAT).flip(HIGH_FLOAT_UP).level(LOW + 100, 60)
    assert rig.on == []
    assert rig.level(LOW + 60, 2000).on == [1, 2] and "level_sensor" in rig.alarms


def test_in_a_pond_a_slow_fall_to_low_outranks_the_high_float():
    for area, on in (("500 m2", []), ("5 m2", [1, 2])):
        rig = Rig(NO_LOW_FLOAT, {"well": {"area": area}}).level(LOW + 80).flip(HIGH_FLOAT_UP)
        assert rig.ramp(LOW - 10, 800).on == on


def test_floats_that_contradict_with_no_sensor_give_short_runs_ever_more_seldom():
    rig = Rig().sensor(None, 5).flip(LOW_FLOAT_DOWN).flip(HIGH_FLOAT_UP).wait(2500, 1)
    starts, stops = rig.times("start")[::2], rig.times("stop")[::2]
    assert "float_order" in rig.alarms
    assert stops[0] - starts[0] == pytest.approx(300, abs=2)
    assert [starts[n + 1] - stops[n] for n in range(2)] == pytest.approx([180, 720], abs=2)
    rig.flip(HIGH_FLOAT_UP, False)
    assert rig.wait(40).on == []


def test_a_low_float_that_follows_the_runs_shows_that_the_high_one_is_stuck():
    rig = Rig().sensor(None, 5).flip(HIGH_FLOAT_UP).wait(10).flip(LOW_FLOAT_DOWN).wait(10)
    rig.flip(LOW_FLOAT_DOWN, False).wait(60).flip(LOW_FLOAT_DOWN).wait(40)
    assert (rig.on, "high_float" in rig.alarms, "float_order" in rig.alarms) == ([], True, False)


def test_a_high_float_that_the_pumps_bring_down_shows_that_the_low_one_is_stuck():
    rig = Rig().sensor(None, 5).flip(LOW_FLOAT_DOWN).flip(HIGH_FLOAT_UP).wait(100)
    assert "low_float" in rig.flip(HIGH_FLOAT_UP, False).wait(4).alarms and rig.on


def test_a_reading_that_crept_to_high_is_believed_when_the_high_float_agrees():
    rig = Rig().level(LOW).flip(LOW_FLOAT_DOWN)
    for level in range(LOW, HIGH + 1, 25):
        rig.level(level).wait(240, step=10)
    assert "low_float" not in rig.alarms
    assert "low_float" in rig.flip(HIGH_FLOAT_UP).wait(4).alarms


def test_of_two_sensors_the_one_that_stands_is_set_aside():
    for moving in (0, 1):
        rig = Rig(tables=BACKUP)
        for level in range(1000, 1401, 20):
            rig.sensor(level, index=moving)
        assert (rig.core.elevation(), rig.alarms) == (1400, {"level_sensor"})
    both = Rig(tables=BACKUP)
    for level in range(1000, 2000, 20):
        both.sensor(level + 60, index=1).sensor(level)
    assert "level_sensor" not in both.alarms


def test_a_backup_that_reads_high_is_pumped_on_down_to_low_by_the_first():
    rig = Rig(tables=BACKUP).sensor(None, 5, 1).sensor(HIGH + 10, 100, 1)
    assert (rig.on, rig.alarms) == ([1, 2], {"high_level", "level_sensor"})


@pytest.mark.parametrize(
    ("tables", "inputs", "levels", "is_full"),
    [
        (ULTRASONIC, [], [2300], True),
        (ULTRASONIC, [], [2300, 2100], False),
        (ULTRASONIC, [], [2300, 1000, 2000], False),
        (ULTRASONIC, [], [1800], False),
        (ULTRASONIC, ["high_float"], [2300], True),
        (ULTRASONIC, ["high_float"], [1950], False),
        ({}, [], [2300], False),
    ],
)
def test_a_lost_reading_means_full_only_if_it_was_lost_at_the_blind_zone(
    tables, inputs, levels, is_full
):
    rig = Rig(inputs, tables)
    for level in levels:
        rig.level(level, 1)
    assert ("high_level" in rig.sensor(None, 60).alarms) == is_full
    assert "high_level" not in rig.sensor(1800, 100).alarms


def test_no_pause_where_the_level_moves_or_the_well_is_known_to_be_high():
    assert Rig().level(START).ramp(1000, 2000).said("stop") == []
    for inputs, level, floats in (
        (PROTECTED, 2000, HIGH_FLOAT_UP),
        ([], 2000, 0),
        (PROTECTED, 3000, 0),
    ):
        assert Rig(inputs).level(level).contact(floats).wait(2000, 1).said("stop") == []
    assert (1, "check") in Rig().level(2000).wait(1000, 1).said("stop")


def test_a_blown_fuse_takes_signals_that_open_together_and_ends_when_one_closes():
    def open_all(rig, apart_s):
        rig.sensor(None, apart_s).contact(HIGH_FLOAT_UP).wait(apart_s)
        return rig.contact(bits.TRIPPED, pump=1).wait(apart_s).contact(bits.TRIPPED, pump=2).wait(3)

    rig = open_all(Rig(), 0.2)
    assert "field_power" in rig.alarms and "high_level" not in rig.alarms
    assert "field_power" not in rig.contact(bits.TRIPPED, False, 1).wait(31).alarms
    assert "field_power" not in open_all(Rig(), 5).alarms
    drowned = Rig(["high_float"]).level(HIGH + 50, 1).sensor(None).contact(HIGH_FLOAT_UP)
    assert "field_power" not in drowned.wait(5).alarms


def on_floats(**control):
    inputs = [*PROTECTED, "stop_float", "start_float"]
    return Rig(inputs, {"sensor": {"kind": "none"}}, min_cycle="0 s", **control)


def test_a_start_float_is_outvoted_by_the_floats_around_it():
    rig = on_floats().flip(STOP_FLOAT_UP).wait(10).flip(START_FLOAT_UP << 1).wait(4)
    assert (rig.wait(2).on, rig.alarms) == ([1, 2], {"start_float"})
    rig = on_floats().flip(STOP_FLOAT_UP).flip(START_FLOAT_UP).wait(30).flip(STOP_FLOAT_UP, False)
    assert (rig.wait(6).on, rig.alarms) == ([], {"start_float"})
    assert rig.said("stop") == [(1, "level")]


def test_with_the_sensor_out_and_the_high_float_silent_the_pumps_run_by_the_clock():
    """Both pumps' flow would fill the 11.5 m³ above stop in 230 s, and half an hour is added."""
    for inputs in (PROTECTED, ["low_float"]):
        rig = Rig(inputs).sensor(None, 5).wait(2030 - 30, 1)
        assert (rig.said("start"), rig.wait(20).said("start")) == ([], [(1, "check"), (2, "check")])
        assert rig.flip(LOW_FLOAT_DOWN).wait(40).on == [] and rig.alarms == {"level_sensor"}
    assert Rig(["high_float"]).sensor(None, 5).wait(5 * 3600, 10).said("start") == []


def test_a_board_that_boots_with_no_level_waits_for_the_high_float_too():
    assert Rig(PROTECTED, {"sensor": {"kind": "none"}}).wait(1900, 1).said("start") == []


def test_a_timed_run_that_ends_says_whether_a_float_can_start_the_next():
    for inputs, reason in ((["high_float"], "level"), ([], "no_level")):
        assert Rig(inputs).level(START).sensor(None, 200).said("stop") == [(1, reason)]
