"""The rules, one by one, on a core whose inputs are set by hand."""

from itertools import pairwise

import pytest

from pumpctl.control import inputs as bits
from pumpctl.control.alarms import PUMP_ALARMS, STATION_ALARMS
from pumpctl.settings.checks import check
from pumpctl.store import events
from support.plants import station_of
from support.rig import DAY, HIGH, LOW, NO_LOW_FLOAT, SECOND, START, STOP, Rig
from wetwell.settings.deployment import deployment_of


@pytest.mark.parametrize(
    ("bit", "pump", "reason", "alarms"),
    [
        (bits.ESTOP, 0, "estop", {"estop"}),
        (bits.NO_SUPPLY, 0, "supply", {"supply"}),
        (bits.TRIPPED, 1, "trip", {"pump1_trip", "pump2_suspect"}),
        (bits.NOT_AUTO, 1, "off", {"pump2_suspect"}),
    ],
)
def test_rule_1_stops_within_a_scan_even_at_high_level(bit, pump, reason, alarms):
    rig = Rig(min_run="10 min").level(HIGH, 10)
    rig.contact(bit, pump=pump).wait(0.1)
    assert rig.on == ([2] if pump else [])
    assert rig.said("stop")[0] == (1, reason)
    assert rig.wait(600).on == ([2] if pump else [])
    assert rig.alarms == {"high_level", *alarms}
    assert rig.contact(bit, False, pump).wait(16).on == [1, 2]


def test_pumps_wait_for_a_returning_supply_to_settle():
    rig = Rig().contact(bits.NO_SUPPLY).level(START, 5).contact(bits.NO_SUPPLY, False)
    assert rig.wait(9.9).on == []
    assert rig.wait(0.3).on == [1]


def test_min_run_holds_a_pump_below_stop_but_never_past_low():
    rig = Rig(min_run="2 min").level(START).level(STOP - 50, 118)
    assert rig.on == [1]
    assert rig.wait(2).on == []
    assert rig.level(START).level(LOW + 1, 5).on == [2]
    assert rig.level(LOW, 0).on == []


def test_min_run_holds_no_pump_that_nothing_would_see_run_dry():
    floats = ["stop_float", "start_float"]
    for inputs, on in ((floats, []), ([*floats, "low_float"], [1])):
        rig = Rig(inputs, {"sensor": {"kind": "none"}}, min_run="10 min")
        assert rig.contact(bits.STOP_FLOAT_UP | bits.START_FLOAT_UP).wait(10).on == [1]
        assert rig.contact(bits.STOP_FLOAT_UP | bits.START_FLOAT_UP, False).wait(10).on == on


def test_a_motor_that_the_panel_runs_away_from_auto_is_no_weld():
    for selector, alarms in ((0, {"pump1_welded"}), (bits.NOT_AUTO, set())):
        rig = Rig().contact(selector, pump=1)
        rig.welded = {1}
        assert rig.wait(6).alarms == alarms


def test_a_pump_left_at_off_raises_an_alarm_after_three_days():
    rig = Rig(NO_LOW_FLOAT).contact(bits.NOT_AUTO, pump=2).wait(0.1)
    assert rig.wait(3 * DAY - 60, step=60).alarms == set()
    assert rig.wait(60).alarms == {"pump2_left_off"}
    assert rig.contact(bits.NOT_AUTO, False, 2).wait(31).alarms == set()
    quiet = Rig(NO_LOW_FLOAT, off_reminder="off").contact(bits.NOT_AUTO, pump=2)
    assert quiet.wait(8 * DAY, step=3600).alarms == set()


def test_no_pump_available_is_an_alarm():
    rig = Rig().contact(bits.NOT_AUTO, pump=1).wait(60)
    assert rig.alarms == set()
    assert rig.contact(bits.NOT_AUTO, pump=2).wait(9.9).alarms == set()
    assert rig.wait(0.3).alarms == {"no_pump"}


def test_high_level_waives_min_cycle_but_not_the_rest_or_the_stagger():
    rig = Rig().level(SECOND, 10).level(STOP, 6).level(SECOND, 10)
    assert rig.on == []
    rig.level(HIGH, 60)
    assert rig.said("start")[2:] == [(1, "high_level"), (2, "high_level")]
    assert rig.times("start")[2:] == pytest.approx([time + 45 for time in rig.times("stop")])
    assert rig.times("stop")[1] - rig.times("stop")[0] == pytest.approx(5)


@pytest.mark.parametrize(
    ("rotation", "leads"),
    [("cycle", [1, 2, 1, 2]), ("fixed", [1, 1, 1, 1]), ("hours", [1, 2, 2, 1])],
)
def test_rotation(rotation, leads):
    rig = Rig(NO_LOW_FLOAT, rotation=rotation)
    for run_s in (100, 60, 60, 60):
        rig.cycle(run_s)
    assert [pump for pump, _ in rig.said("start")] == leads


def test_a_stage_beyond_max_running_swaps_once():
    rig = Rig(max_running=1).level(START, 30).level(SECOND, 800)
    assert rig.said("start") == [(1, "level"), (2, "swap")]
    assert rig.level(STOP).said("stop") == [(1, "swap"), (2, "level")]


def test_while_the_well_is_high_and_not_falling_each_pump_is_tried_in_turn():
    rig = Rig(max_running=1, rotation="fixed").level(HIGH).contact(bits.HIGH_FLOAT_UP).wait(60)
    rig.log.clear()
    assert len(rig.wait(3 * 600).said("start")) == 3
    assert {pump for pump, _ in rig.said("start")} == {1, 2}
    assert len(rig.level(HIGH + 49, 1).said("start")) == 3
    assert len(rig.level(HIGH + 50, 1).said("start")) == 4


def test_a_dead_pump_takes_the_place_of_a_running_one_ever_more_seldom():
    rig = Rig(max_running=1)
    rig.dead = {2}
    rig.level(HIGH).contact(bits.HIGH_FLOAT_UP).level(3000).wait(4 * 3600, step=1)
    tries = [round(time) for time, *event in rig.log if event[:2] == ["start", 2]]
    assert [b - a for a, b in pairwise(tries)][-5:] == [480, 960, 1920, 3840, 3840]


def test_max_run_hands_over_or_else_warns():
    rig = Rig(max_run="5 min").level(START, 301)
    assert (rig.on, rig.said("stop"), rig.alarms) == ([2], [(1, "max_run")], set())
    rig.contact(bits.NOT_AUTO, pump=1).wait(301)
    assert (rig.on, rig.alarms) == ([2], {"pump2_max_run"})


@pytest.mark.parametrize("days", [7, 13, 80])
def test_an_idle_pump_is_exercised_above_the_stop_level_only(days):
    rig = Rig(NO_LOW_FLOAT, max_idle=f"{days} d").wait(days * DAY - 3600, step=3600)
    assert rig.said("start") == []
    assert rig.level(STOP).wait(7200, step=60).said("start") == []
    rig.level(STOP + 50, 60)
    assert rig.said("start") == [(1, "exercise"), (2, "exercise")]
    assert rig.times("stop")[0] - rig.times("start")[0] == pytest.approx(10)


@pytest.mark.parametrize("days", [7, 13])
def test_a_pump_idle_for_days_starts_at_once(days):
    rig = Rig(NO_LOW_FLOAT, rotation="fixed")
    rig.cycle()
    assert rig.wait(days * DAY, step=3600).level(START, 0).on == [1]


def test_the_start_band_spreads_the_first_start():
    rig, levels = Rig(start_band="0.2 m", min_cycle="0 s"), []
    for _ in range(12):
        levels.append(next(mm for mm in range(1290, START + 1) if rig.level(mm, 0).on))
        rig.level(STOP, 46)
    assert {(START - mm) // 50 for mm in levels} == {0, 1, 2, 3}


def test_no_feedback_means_take_over_retry_and_at_last_a_latch():
    rig = Rig(rotation="fixed", min_cycle="0 s")
    rig.dead = {1}
    for _ in range(4):
        rig.cycle(20, 70)
    assert [pump for pump, _ in rig.said("start")] == [1, 2, 1, 2, 1, 2, 2]
    assert rig.times("start")[1] - rig.times("start")[0] == pytest.approx(5, abs=0.25)
    assert rig.alarms == {"pump1_no_start"}
    rig.dead = set()
    rig.reboot(rig.core.remember())
    assert rig.level(HIGH, 60).on == [2]
    assert rig.contact(bits.RESET).wait(40).on == [1, 2]
    assert rig.alarms == {"high_level"}


@pytest.mark.parametrize(("apart_s", "latched"), [(1700, True), (1900, False)])
def test_three_trips_within_an_hour_latch(apart_s, latched):
    rig = Rig(NO_LOW_FLOAT, rotation="fixed")
    for _ in range(3):
        rig.contact(bits.TRIPPED, pump=1).wait(1).contact(bits.TRIPPED, False, 1).wait(
            apart_s - 1, 1
        )
    assert rig.level(START).on == [2 if latched else 1]
    assert rig.alarms == ({"pump1_trip"} if latched else set())


def test_contacts_that_open_with_the_supply_latch_nothing():
    rig = Rig()
    for on in (True, False) * 3:
        rig.contact(bits.NO_SUPPLY, on).contact(bits.TRIPPED, on, 1).wait(40)
    assert rig.level(START).on == [1]


def test_a_seal_leak_only_warns():
    rig = Rig().contact(bits.SEAL_LEAK, pump=1).level(START)
    assert (rig.on, rig.alarms) == ([1], {"pump1_seal"})


def test_hand_overrides_the_stages_under_rules_1_to_3():
    rig = Rig().level(STOP - 50).contact(bits.HAND | bits.NOT_AUTO, pump=2).wait(0.1)
    assert rig.said("start") == [(2, "hand")]
    assert rig.level(LOW).on == []
    assert rig.level(STOP, 60).on == []
    assert rig.level(STOP + 1).on == [2]
    assert rig.level(START, 30).on == [2]  # it counts as the first stage's pump
    assert rig.contact(bits.ESTOP).wait(0.1).on == []


def test_hand_never_makes_more_than_max_running():
    rig = Rig(max_running=1).level(START, 10).contact(bits.HAND, pump=2)
    assert max(len(rig.wait(0.1).on) for _ in range(100)) == 1
    assert rig.on == [2]


def test_a_chattering_contact_is_one_alarm_with_a_count():
    rig = Rig()
    for chatter in range(150):
        rig.contact(bits.TRIPPED, pump=1).wait(0.3).contact(bits.TRIPPED, False, 1).wait(0.7)
        rig.contact(bits.SEAL_LEAK, chatter > 70, 1)
    assert rig.said("alarm") == [(1, "trip"), (1, "seal")]
    rig.contact(bits.RESET).wait(31)
    assert rig.log[-1][1:] == ("clear", 1, "trip", 150)


def test_an_alarm_stays_unacknowledged_after_it_clears():
    rig = Rig().contact(bits.ESTOP).wait(1)
    assert not rig.core.all_well()
    assert rig.contact(bits.ESTOP, False).wait(31).core.all_well()
    assert rig.core.alarms[0].unacknowledged
    rig.core.acknowledge_alarms()
    assert not rig.core.alarms[0].unacknowledged


def test_ripples_at_the_high_level_are_one_alarm():
    rig = Rig()
    for _ in range(20):
        rig.level(HIGH, 0.2).level(HIGH - 10, 3)
    assert rig.said("alarm") == [(0, "high_level")]


def test_a_bouncing_float_does_nothing():
    rig = Rig().level(START, 5)
    for on in (True, False) * 10:
        rig.contact(bits.LOW_FLOAT_DOWN, on).wait(1.5)
    assert (rig.said("alarm"), rig.said("stop")) == ([], [])


def test_a_reboot_keeps_the_rotation_and_what_is_owed():
    rig = Rig()
    rig.cycle(60, 10)
    rig.level(START, 10).reboot(rig.core.remember())
    rig.wait(400)
    assert rig.said("start") == [(1, "level"), (2, "level"), (1, "level")]
    assert rig.times("start")[2] - rig.times("start")[0] == pytest.approx(300, abs=0.11)
    assert rig.core.pumps[0].starts == 2


def test_every_alarm_has_a_code_in_the_journal():
    assert {*STATION_ALARMS, *PUMP_ALARMS} <= set(events.NAMES)


@pytest.mark.parametrize(
    "wrong",
    [
        {"low": 0},
        {"low": STOP},
        {"stop": [START, STOP]},
        {"start": [START, START]},
        {"high": SECOND},
        {"overflow": HIGH - 1},
        {"start_band": START - STOP},
        {"max_running": 3},
        {"min_off": -1},
        {"rotation": "random"},
        {"flows": [0, 0, 0]},
    ],
)
def test_the_board_refuses_bad_setpoints(wrong):
    settings = deployment_of(station_of()).settings
    check(settings)
    with pytest.raises(ValueError, match="settings_need"):
        check(settings | {"control": settings["control"] | wrong})
