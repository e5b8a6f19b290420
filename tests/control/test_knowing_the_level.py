"""The three witnesses. From high to stop is 6 m³: 120 s for two pumps, less half a stagger."""

from pumpctl.control import inputs as bits
from support.rig import DAY, HIGH, LOW, START, Rig


def test_a_loop_fault_counts_after_4_s_and_the_backup_takes_over():
    rig = Rig(tables={"backup_sensor": {"range": "4 m"}})
    rig.inputs.levels = [None, 1000]
    assert rig.wait(3.9).alarms == set()
    assert rig.wait(0.3).alarms == {"level_sensor"}
    for rig.inputs.levels[1] in (1250, START):
        rig.wait(0.1)
    assert rig.on == [1]
    rig.inputs.levels[0] = START
    assert rig.wait(59).core.level.gauge.index == 1
    assert rig.wait(2).core.level.gauge.index == 0


def test_floats_only():
    rig = Rig()
    rig.inputs.levels[0] = None
    assert rig.contact(bits.HIGH_FLOAT_UP).wait(10).on == [1, 2]
    assert rig.contact(bits.HIGH_FLOAT_UP, False).wait(2 + 117).on == [1, 2]
    assert rig.wait(6).on == []
    rig.contact(bits.HIGH_FLOAT_UP).wait(60).contact(bits.HIGH_FLOAT_UP, False).wait(10)
    assert rig.contact(bits.LOW_FLOAT_DOWN).wait(2.1).on == []


def test_the_timed_run_is_for_the_pumps_that_really_run():
    rig = Rig().contact(bits.NOT_AUTO, pump=2)
    rig.inputs.levels[0] = None
    rig.contact(bits.HIGH_FLOAT_UP).wait(10).contact(bits.HIGH_FLOAT_UP, False)
    assert rig.wait(2 + 120).contact(bits.NOT_AUTO, False, 2).wait(57).on == [1, 2]
    assert rig.wait(6).on == []


def test_changing_to_the_floats_does_not_cut_a_run_short():
    rig = Rig().level(START, 10)
    rig.inputs.levels[0] = None
    assert rig.wait(4 + 159).on == [1]  # 4 m³ at 25 L/s
    assert rig.wait(2).on == []


def test_no_level_and_no_floats():
    rig = Rig(inputs=[], min_run="10 min").level(START, 10)
    rig.inputs.levels[0] = None
    assert (rig.wait(4 + 159).on, rig.alarms) == ([1], {"level_sensor"})
    assert rig.wait(2).on == []
    assert rig.wait(DAY, step=60).said("start") == [(1, "level")]
    assert rig.contact(bits.HAND, pump=2).wait(1).on == [2]


def test_an_impossible_jump_that_stays_is_pumped_only_as_far_as_a_low_float():
    assert Rig(inputs=[]).sensor(2500, 600).on == []
    rig = Rig().sensor(2500, 60)
    assert (rig.on, rig.alarms) == ([1, 2], {"level_sensor"})
    assert rig.flip(bits.LOW_FLOAT_DOWN).on == []
    assert rig.flip(bits.LOW_FLOAT_DOWN, False).wait(600).on == []


def test_a_single_spike_is_ridden_out():
    rig = Rig()
    for rig.inputs.levels[0] in (2500, 1000):
        rig.wait(2)
    assert rig.log == []


def test_high_float_up_and_sensor_low_then_the_float_drops():
    rig = Rig().level(LOW - 20).contact(bits.HIGH_FLOAT_UP).wait(40)
    assert (rig.on, rig.alarms) == ([1, 2], {"high_level"})
    rig.contact(bits.HIGH_FLOAT_UP, False).wait(40)
    assert (rig.on, rig.alarms) == ([], {"level_sensor"})  # it may be the low float that lies
    assert rig.flip(bits.HIGH_FLOAT_UP).wait(20).flip(bits.HIGH_FLOAT_UP, False).wait(40).on


def test_a_sensor_that_stood_is_back_when_it_moves():
    rig = Rig().contact(bits.HIGH_FLOAT_UP).wait(10).contact(bits.HIGH_FLOAT_UP, False).wait(10)
    assert "level_sensor" in rig.level(1030, 60).alarms
    assert rig.level(1031, 40).alarms == set()


def test_high_float_up_and_the_low_float_drops_first():
    rig = Rig().contact(bits.HIGH_FLOAT_UP).wait(10).level(LOW).contact(bits.LOW_FLOAT_DOWN)
    assert rig.wait(2.1).on == []
    rig.contact(bits.LOW_FLOAT_DOWN, False).level(1000, 100)
    assert (rig.on, rig.alarms) == ([], {"high_float"})
    assert rig.contact(bits.HIGH_FLOAT_UP, False).wait(40).alarms == set()


def test_with_no_low_float_only_a_moving_sensor_stops_the_pumps():
    moving = Rig(inputs=["high_float"]).contact(bits.HIGH_FLOAT_UP).wait(10)
    assert moving.level(1000 - 299, 10).on == [1, 2]  # a tilt float may still be up
    assert (moving.level(1000 - 301, 10).on, "high_float" in moving.alarms) == ([], True)
    frozen = Rig(inputs=["high_float"]).level(LOW).contact(bits.HIGH_FLOAT_UP)
    assert frozen.wait(600).on == [1, 2]


def test_a_reading_that_creeps_up_does_not_outrank_the_low_float():
    rig = Rig().level(LOW).contact(bits.LOW_FLOAT_DOWN).wait(5)
    for level in range(LOW, HIGH + 1, 20):
        rig.level(level).wait(240, step=1)
    assert rig.said("start") == []
    assert "low_level" in rig.alarms


def test_a_reading_that_rises_as_water_does_names_the_low_float_but_two_floats_outvote_it():
    for inputs, on in ((["high_float", "low_float"], []), (["low_float"], [1])):
        rig = Rig(inputs).level(LOW).contact(bits.LOW_FLOAT_DOWN).wait(5).level(START, 40)
        assert (rig.on, rig.alarms) == (on, {"low_float"})


def test_low_float_down_and_the_high_float_lifts():
    rig = Rig().contact(bits.LOW_FLOAT_DOWN).wait(5).level(HIGH).contact(bits.HIGH_FLOAT_UP)
    assert (rig.wait(40).on, rig.alarms) == ([1, 2], {"high_level", "low_float"})


def test_sensor_clearly_above_high_and_the_float_down():
    rig = Rig().level(HIGH + 99, 10)
    assert rig.alarms == {"high_level"}
    assert (rig.level(HIGH + 100, 5).on, rig.alarms) == ([1, 2], {"high_level", "high_float"})


def test_sensor_clearly_below_low_and_the_float_up():
    rig = Rig().level(START).level(LOW - 101, 5)
    assert (rig.on, rig.alarms) == ([], {"low_level", "low_float"})


def test_a_float_with_a_wide_switching_band_does_not_blame_the_sensor():
    rig = Rig().level(HIGH).contact(bits.HIGH_FLOAT_UP).wait(5).level(HIGH - 200, 5)
    assert rig.contact(bits.HIGH_FLOAT_UP, False).wait(40).alarms == set()


def test_a_level_that_stands_under_a_running_pump_is_tested_by_a_pause():
    """The inflow may equal the pump's flow. Then the level rises by 90 mm in 18 s."""
    frozen, balanced = (Rig(min_cycle="0 s").level(START, 899) for _ in range(2))
    assert frozen.on == [1]
    assert (frozen.wait(17).on, frozen.alarms) == ([], set())
    assert (frozen.said("stop"), frozen.wait(3).alarms) == ([(1, "check")], {"level_sensor"})
    assert balanced.wait(8).level(START + 31, 1).on == [2]
    assert (balanced.wait(1798).on, balanced.alarms) == ([2], set())
    assert balanced.wait(3).on == []


def test_two_floats_that_drop_outrank_a_reading_that_stands_at_the_brim():
    rig = Rig().level(HIGH).contact(bits.HIGH_FLOAT_UP).level(3000, 60)
    rig.contact(bits.HIGH_FLOAT_UP, False).wait(100).contact(bits.LOW_FLOAT_DOWN)
    assert rig.wait(3).on == []
    assert "level_sensor" in rig.wait(5).alarms
    assert rig.wait(DAY, 10).on == []
