"""Small rules that no whole-station run depends on."""

from pumpctl.control import inputs as bits
from pumpctl.control.inputs import HIGH_FLOAT_UP, LOW_FLOAT_DOWN
from support.plants import PROTECTED, of_type, run, station_of
from support.rig import HIGH, LOW, SECOND, START, STOP, Rig


def test_dips_that_are_too_short_for_an_alarm_do_not_add_up():
    rig = Rig().level(LOW + 1)
    for _ in range(3):
        rig.sensor(LOW, 0.5).sensor(LOW + 1, 5)
    assert rig.said("alarm") == []


def test_an_alarm_whose_cause_lasts_one_scan_stays_for_its_30_s():
    rig = Rig().contact(bits.TRIPPED, pump=1).wait(0.1).contact(bits.TRIPPED, False, 1)
    assert (rig.wait(29).alarms, rig.wait(2).alarms) == ({"pump1_trip"}, set())


def test_a_float_that_drops_back_at_once_needs_its_2_s_again():
    rig = Rig(["high_float"], {"sensor": {"kind": "none"}}).contact(HIGH_FLOAT_UP)
    while not rig.on:
        rig.wait(0.1)
    rig.contact(HIGH_FLOAT_UP, False).wait(1.5)
    assert rig.core.level.high


def test_a_stage_that_is_released_causes_no_swap():
    rig = Rig(max_running=1, stop=["0.7 m", "1.2 m"]).level(SECOND, 400).level(1100, 400)
    assert [reason for _, reason in rig.said("stop")] == ["swap"]


def test_high_water_that_has_passed_causes_no_swap_later():
    rig = Rig(["high_float", "low_float"], max_running=1, min_cycle="0 s")
    swaps = len(rig.level(HIGH, 10).level(HIGH + 60, 1).level(1000, 1).said("stop"))
    assert len(rig.wait(300).said("stop")) == swaps


def test_no_pump_starts_by_hand_in_a_dry_well():
    rig = Rig([*PROTECTED, "hand", "auto"]).level(LOW, 2)
    assert rig.contact(bits.HAND | bits.NOT_AUTO, pump=1).wait(400).said("start") == []


def test_a_run_that_hand_ends_at_a_trip_starts_again_below_the_stop_level():
    rig = Rig([*PROTECTED, "hand", "auto"]).contact(bits.HAND | bits.NOT_AUTO, pump=1)
    rig.level(STOP - 50, 5).contact(bits.TRIPPED, pump=1).wait(1)
    assert rig.contact(bits.TRIPPED, False, 1).wait(50).on == [1]


def test_a_dead_field_is_not_taken_for_pumps_that_do_not_start():
    station = station_of(board={"inputs": ["high_float", "low_float", "running"]})
    summary, events = run(station, "10 L/s", "4h", "field.off@1h")
    assert set(summary.alarms) == {"field_power", "level_sensor"}
    assert of_type(events, "start")[-1]["t_s"] > 3 * 3600


def test_a_float_is_judged_afresh_each_time_that_it_moves():
    rig = Rig().level(HIGH).flip(HIGH_FLOAT_UP).ramp(HIGH - 250, 10).flip(HIGH_FLOAT_UP, False)
    rig.ramp(HIGH, 10).flip(HIGH_FLOAT_UP).ramp(HIGH - 250, 10).wait(5)
    assert "high_float" not in rig.alarms
    rig = Rig().level(LOW).flip(LOW_FLOAT_DOWN).ramp(LOW + 250, 10).flip(LOW_FLOAT_DOWN, False)
    rig.ramp(LOW, 10).flip(LOW_FLOAT_DOWN).ramp(LOW + 250, 10).wait(5)
    assert "low_float" not in rig.alarms


def test_a_high_float_that_was_confirmed_once_is_doubted_when_it_lifts_low():
    rig = Rig().level(HIGH).flip(HIGH_FLOAT_UP).flip(HIGH_FLOAT_UP, False).level(1000, 400)
    rig.flip(HIGH_FLOAT_UP).wait(10)
    assert (rig.on, rig.core.level.disputed) == ([1, 2], True)


def test_a_low_float_that_was_confirmed_once_is_doubted_when_it_drops_high():
    rig = Rig().level(LOW).flip(LOW_FLOAT_DOWN).flip(LOW_FLOAT_DOWN, False).level(START, 10)
    assert rig.flip(LOW_FLOAT_DOWN).core.level.disputed


def test_a_spike_keeps_the_core_awake_and_a_jumpy_sensor_stays_aside():
    rig = Rig().sensor(2500)
    assert rig.core.clock.wake == rig.core.clock.now
    rig = Rig().sensor(None, 5).sensor(1000).sensor(2000)
    assert rig.core.clock.wake == rig.core.clock.now
    assert rig.wait(30).core.elevation() is None


def test_a_sensor_that_jumped_and_then_fails_needs_its_steady_minute():
    rig = Rig().sensor(1400, 10).sensor(None, 1).sensor(1400, 95)
    assert (rig.alarms, rig.core.elevation()) == (set(), 1400)


def bases(*faults, inflow="10 L/s"):
    _, events = run(station_of(), inflow, "4h", *faults)
    return [(stop["t_s"], stop["pumped_basis"]) for stop in of_type(events, "stop")]


def test_volumes_are_rated_until_a_pump_is_measured_and_measured_from_then_on():
    said = [basis for _, basis in bases()]
    assert said[:2] == ["rated", "rated"] and set(said[6:]) == {"measured"}


def test_only_the_run_in_which_the_sensor_was_out_is_rated():
    stops = bases()
    at_s = stops[10][0]
    spoilt = bases(f"level.open@{at_s - 200}s..{at_s - 190}s")
    assert [basis for _, basis in spoilt[9:13]] == ["measured", "rated", "measured", "measured"]


def test_a_long_run_that_balances_in_every_window_is_measured():
    station = station_of(well={"area": "20 m2"})
    _, events = run(station, "10 L/s", "12h")
    last = of_type(events, "stop")[-1]
    assert (last["run_s"] > 600, last["pumped_basis"]) == (True, "measured")


def test_an_exercise_does_not_spoil_the_pause_that_tests_a_sensor():
    station = station_of(control={"max_idle": "10 min"}, board={"inputs": ["high_float"]})
    summary, _ = run(station, "20 L/s", "2h", "level.frozen@210s")
    assert "level_sensor" in summary.alarms
