"""The guard by itself. In the plain station `low` is 500 mm, `high` 1900 and the overflow 3000."""

import pytest

from pumpctl.control import guard
from pumpctl.control.clock import Clock
from pumpctl.control.guard import FLOAT_HIGH, FLOAT_LOW, FREE, PUMP, SENSOR_HIGH, SENSOR_LOW, STOP
from pumpctl.control.inputs import (
    HIGH_FLOAT_UP,
    LOW_FLOAT_DOWN,
    START_FLOAT_UP,
    STOP_FLOAT_UP,
    Inputs,
)
from pumpctl.control.setpoints import Setpoints
from support.plants import PROTECTED, station_of
from support.rig import DAY, HIGH, LOW
from wetwell.sim.scenario import scenario_of

PLAIN = scenario_of(station_of()).control
BETWEEN, ALL = 1200, 15
UP, DOWN = True, False
# Twice: 7 m³ from the overflow to 0.3 m below high at the standby's 25 L/s, and 55 s to start.
LONGEST_HIGH_S = 2 * (280 + 55)
LADDER = {"sensors": [], "inputs": [*PROTECTED, "stop_float", "start_float"]}
BOTH_STARTS = 3 * START_FLOAT_UP


class Watch:
    def __init__(self, level=BETWEEN, contacts=0, **changes):
        self.clock, self.inputs, self.advice = Clock(), Inputs(2), 0
        self.inputs.levels[0], self.inputs.contacts[0] = level, contacts
        self.setpoints = Setpoints(PLAIN | changes)
        self.guard = guard.Guard(self.clock, self.setpoints, self.inputs)

    def wait(self, seconds):
        """Gives the order after one scan, and one more after that time."""
        for elapsed_ms in filter(None, (100, round(seconds * 1000) - 100)):
            self.clock.advance(elapsed_ms)
            self.guard.update(self.advice)
        return self.guard.order

    def hear(self, level, high=DOWN, low=UP, others=0, seconds=2.1):
        self.inputs.levels[0] = level
        self.inputs.contacts[0] = HIGH_FLOAT_UP * high | LOW_FLOAT_DOWN * (not low) | others
        return self.wait(seconds)

    def advised(self, bits):
        self.advice = bits
        return self


@pytest.mark.parametrize(
    ("sensor", "high", "low", "order"),
    [
        (LOW, DOWN, DOWN, STOP),
        (LOW, DOWN, UP, STOP),
        (LOW, UP, DOWN, STOP),
        (LOW, UP, UP, PUMP),
        (LOW + 1, DOWN, DOWN, STOP),
        (LOW + 1, DOWN, UP, FREE),
        (HIGH - 1, DOWN, UP, FREE),
        (BETWEEN, UP, DOWN, FREE),
        (BETWEEN, UP, UP, PUMP),
        (HIGH, DOWN, DOWN, STOP),
        (HIGH, DOWN, UP, PUMP),
        (HIGH, UP, DOWN, PUMP),
        (HIGH, UP, UP, PUMP),
        (None, DOWN, DOWN, STOP),
        (None, DOWN, UP, FREE),
        (None, UP, DOWN, FREE),
        (None, UP, UP, PUMP),
    ],
)
def test_the_table_of_the_manual(sensor, high, low, order):
    assert Watch().hear(sensor, high, low) == order
    assert Watch(sensor, HIGH_FLOAT_UP * high | LOW_FLOAT_DOWN * (not low)).wait(0.1) == order


def test_a_word_counts_after_2_s_each_time_and_no_chatter_delays_another():
    watch = Watch()
    assert (watch.guard.order, watch.hear(HIGH, seconds=2), watch.wait(0.1)) == (FREE, FREE, PUMP)
    assert watch.clock.wake == watch.clock.now
    assert (watch.hear(BETWEEN, seconds=2), watch.wait(0.1)) == (PUMP, FREE)
    assert [watch.hear(level, seconds=1.5) for level in (LOW, BETWEEN) * 3] == [FREE] * 6
    orders = [watch.hear(level, UP, seconds=0.5) for level in (LOW, HIGH) * 3]
    assert orders == [FREE] * 4 + [PUMP] * 2


@pytest.mark.parametrize(("changes", "lifted"), [({}, HIGH_FLOAT_UP), (LADDER, BOTH_STARTS)])
def test_float_delay_holds_back_a_lift_and_not_a_drop(changes, lifted):
    watch = Watch(contacts=STOP_FLOAT_UP, float_delay=5000, **changes)
    assert watch.hear(BETWEEN, others=STOP_FLOAT_UP | lifted, seconds=5) == FREE
    assert watch.wait(0.1) == PUMP
    assert watch.hear(BETWEEN, others=STOP_FLOAT_UP, seconds=2) == PUMP
    assert watch.wait(0.1) == FREE


@pytest.mark.parametrize(
    ("words", "order"),
    [
        ((LOW, DOWN, UP), STOP),
        ((BETWEEN, DOWN, DOWN), STOP),
        ((LOW, UP, DOWN), STOP),
        ((HIGH, DOWN, UP), PUMP),
        ((BETWEEN, UP, UP), PUMP),
        ((HIGH, UP, DOWN), PUMP),
    ],
)
def test_advice_alone_changes_nothing(words, order):
    assert Watch().advised(ALL).hear(*words) == order
    assert Watch(words[0]).advised(ALL).hear(*words) == order


@pytest.mark.parametrize(
    ("word", "catching", "then", "order"),
    [
        (FLOAT_HIGH, (LOW, UP, DOWN), (BETWEEN, UP, UP), PUMP),
        (FLOAT_LOW, (HIGH, UP, DOWN), (BETWEEN, DOWN, DOWN), STOP),
        (SENSOR_LOW, (HIGH - 451, UP, UP), (LOW, DOWN, UP), STOP),
        (SENSOR_HIGH, (LOW + 451, DOWN, DOWN), (HIGH, DOWN, UP), PUMP),
    ],
)
def test_a_caught_word_is_left_out_for_as_long_as_it_is_distrusted(word, catching, then, order):
    watch = Watch().advised(word)
    watch.hear(*catching)
    assert (watch.hear(*then), watch.wait(DAY)) == (FREE, FREE)
    fresh = Watch().advised(word)
    fresh.hear(*catching)
    fresh.hear(*then)
    assert (fresh.advised(ALL - word).wait(1), fresh.advised(word).wait(1)) == (order, order)


@pytest.mark.parametrize(
    ("near", "then", "order"),
    [
        ((HIGH - 450, UP, UP), (LOW, DOWN, UP), STOP),
        ((LOW + 450, DOWN, DOWN), (HIGH, DOWN, UP), PUMP),
    ],
)
def test_a_sensor_within_a_floats_band_is_not_caught(near, then, order):
    level, high, low = near
    for reading, expected in ((level, order), (level - 1 if high else level + 1, FREE)):
        watch = Watch().advised(SENSOR_LOW | SENSOR_HIGH)
        watch.hear(reading, high, low)
        watch.hear(reading)
        assert watch.hear(*then) == expected


def test_at_a_boot_nothing_is_caught_and_nothing_is_timed():
    assert Watch(BETWEEN, HIGH_FLOAT_UP).advised(ALL).wait(0.1) == PUMP
    watch = Watch()
    assert watch.wait(1) == FREE not in (STOP, PUMP)
    assert watch.clock.wake > DAY * 1000


def test_a_stop_float_that_is_not_wired_says_nothing():
    assert Watch(None, sensors=[]).wait(10) == FREE


def test_a_float_that_moves_is_heard_again_whatever_the_advice():
    for caught, order in (((UP, UP), PUMP), ((DOWN, DOWN), STOP)):
        watch = Watch().advised(ALL)
        watch.hear(None, UP, DOWN)
        assert (watch.hear(None, *caught), watch.hear(None)) == (FREE, FREE)
        assert watch.hear(None, *caught) == order


def test_two_witnesses_that_agree_are_never_left_out():
    watch = Watch().advised(ALL)
    watch.hear(BETWEEN, UP, DOWN)
    assert (watch.hear(LOW, UP, DOWN), watch.hear(HIGH, UP, DOWN)) == (STOP, PUMP)


@pytest.mark.parametrize(
    ("words", "order"),
    [
        ((HIGH, DOWN, UP), FREE),
        ((BETWEEN, UP, UP), FREE),
        ((HIGH, UP, DOWN), STOP),
        ((HIGH, UP, UP), PUMP),  # a storm
    ],
)
def test_high_water_may_be_doubted_once_the_pumps_would_have_lowered_it(words, order):
    watch = Watch().advised(FLOAT_HIGH | SENSOR_HIGH)
    watch.hear(*words)
    assert (watch.wait(LONGEST_HIGH_S - 1), watch.wait(2)) == (PUMP, order)
    assert watch.advised(0).wait(DAY) == PUMP


def test_that_time_begins_again_with_each_new_word_of_high_water():
    watch = Watch().advised(ALL)
    watch.wait(DAY)
    watch.hear(None, UP)
    assert (watch.wait(LONGEST_HIGH_S + 1), watch.hear(HIGH, UP)) == (FREE, PUMP)
    assert (watch.hear(HIGH), watch.wait(LONGEST_HIGH_S - 1)) == (PUMP, PUMP)
    assert watch.hear(HIGH, UP, DOWN) == PUMP


def test_a_low_word_is_never_overdue_and_does_not_prolong_high_water():
    watch = Watch().advised(ALL)
    watch.hear(LOW)
    assert watch.wait(DAY) == STOP
    assert watch.clock.wake > watch.clock.now + DAY * 1000
    watch = Watch().advised(FLOAT_HIGH | SENSOR_HIGH)
    watch.hear(HIGH, UP)
    watch.wait(LONGEST_HIGH_S)
    assert watch.hear(HIGH, UP, DOWN) == STOP


def test_with_no_standby_running_it_takes_fifty_times_as_long_and_in_a_pond_for_ever():
    watch = Watch().advised(ALL)
    watch.setpoints.update({"max_running": 1})
    watch.guard.retune()
    watch.hear(HIGH)
    assert (watch.wait(2 * (50 * 280 + 55) - 1), watch.wait(2)) == (PUMP, FREE)
    pond = Watch(storage=[[0, 0], [3000, 15_000_000]], max_running=1).advised(ALL)
    pond.hear(HIGH)
    assert [pond.wait(2 * DAY) for _ in range(10)] == [PUMP] * 10


def test_the_backup_is_heard_only_while_the_sensor_gives_no_reading():
    watch = Watch()
    watch.inputs.levels[1] = HIGH
    assert (watch.hear(BETWEEN), watch.hear(None), watch.hear(0)) == (FREE, PUMP, STOP)


def test_only_a_sensor_that_goes_blind_is_still_high_when_it_is_lost_there():
    blind = [{"goes_blind": True, "top": 2300}]
    for sensors, last, order in ((blind, HIGH, PUMP), (blind, HIGH - 1, FREE), (None, HIGH, FREE)):
        watch = Watch(sensors=sensors or PLAIN["sensors"])
        watch.hear(last, seconds=0.2)
        assert (watch.hear(None), watch.wait(10)) == (order, order)
    at_boot = Watch(None, sensors=blind)
    assert (at_boot.wait(1), at_boot.wait(2)) == (FREE, PUMP)


def test_with_no_sensor_the_stop_and_start_floats_take_its_place():
    watch = Watch(None, STOP_FLOAT_UP, **LADDER)
    for starts, order in ((START_FLOAT_UP, FREE), (2 * START_FLOAT_UP, FREE), (BOTH_STARTS, PUMP)):
        assert watch.hear(None, others=STOP_FLOAT_UP | starts) == order
    assert watch.hear(None, others=STOP_FLOAT_UP) == FREE
    # The second pump stops a stagger of 5 s after the first.
    assert (watch.hear(None, others=BOTH_STARTS, seconds=7.1), watch.wait(0.1)) == (FREE, STOP)


@pytest.mark.parametrize(
    ("changes", "words", "order"),
    [
        ({"inputs": ["high_float"]}, (LOW, UP, UP), PUMP),
        ({"inputs": ["low_float"]}, (HIGH, DOWN, DOWN), STOP),
        ({"inputs": []}, (HIGH, DOWN, UP), PUMP),
        ({"sensors": []}, (None, UP, UP), PUMP),
        ({"sensors": [], "inputs": ["high_float", "stop_float", "start_float"]}, (None, UP), PUMP),
    ],
)
def test_with_fewer_than_three_witnesses_the_advice_is_followed(changes, words, order):
    watch = Watch(words[0], **changes)
    assert (watch.hear(*words), watch.advised(ALL).wait(1)) == (order, FREE)
