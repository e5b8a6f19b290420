import pytest

from support.command import call, call_json
from support.stations import problems, station
from wetwell.sizing.setpoints import derive


def derived(example=None, **tables):
    return derive(station(example, **tables))


def test_the_sewage_levels_come_from_the_flows_alone():
    found = call_json("setpoints", "sewage")
    assert (found["start_m"], found["stop_m"]) == ([79.987, 80.187], [79.187, 79.187])
    assert (found["floor_m"], found["low_m"], found["high_m"]) == (78.387, 79.087, 80.387)
    assert (found["min_cycle_s"], found["min_off_s"], found["stagger_s"]) == (600, 45, 5)
    assert (found["overflow_m"], found["warnings"]) == (80.821, [])
    assert found["origins"]["start_m"].startswith("the inlet, 80.487 m, less 0.5 m of freeboard")


def test_the_table_gives_each_origin_in_either_language():
    assert "from well.cycle_time" in call("setpoints", "sewage").stdout
    portuguese = call("setpoints", "two-stage", "--stage", "second", "--language", "pt-br").stdout
    assert "19,26 L/s" in portuguese and "informado no arquivo" in portuguese


@pytest.mark.parametrize(
    ("well", "control", "start", "stop", "floor"),
    [
        ({"inlet": "5 m"}, {}, 4.7, 3.9, 3.1),
        ({}, {"stop": "5 m"}, 5.8, 5, 4.2),
        ({"floor": "-5 m"}, {}, -3.4, -4.2, -5),
        ({}, {"start": "5 m"}, 5, 4.2, 3.4),
        ({"inlet": "5 m"}, {"stop": "3 m"}, 4.7, 3, 2.2),
        ({"inlet": "5 m", "useful_height": "1 m"}, {"stop": "3 m"}, 4, 3, 2.2),
    ],
)
def test_the_levels_are_built_from_whichever_is_given(well, control, start, stop, floor):
    found = derived(pumps={"flow": "20 L/s"}, well=well, control=control)  # a 200 mm suction
    assert (found.start[0], found.stop[0], found.floor) == (start, stop, floor)


def test_the_step_shrinks_to_keep_high_under_the_inlet():
    found = derived(pumps={"flow": "20 L/s"}, well={"inlet": "5 m"})
    assert (found.start, found.high, found.overflow) == ((4.7, 4.8), 4.9, 5)


def test_further_starts_fit_under_a_given_high_level():
    found = derived("existing", pumps={"duty": 2}, control={"start": "1.4 m", "high": "1.7 m"})
    assert found.start == (1.4, 1.5, 1.6)


def test_min_cycle_may_be_given_in_three_ways():
    assert derived("existing", control={"min_cycle": "5 min"}).min_cycle == 300
    assert derived("existing", control={"max_starts_per_hour": 12}).min_cycle == 300
    assert derived("existing", well={"cycle_time": "5 min"}).min_cycle == 300


@pytest.mark.parametrize(
    ("tables", "key", "cause"),
    [
        ({"well": {"floor": "0.7995 m"}}, "control.stop", "must be above well.floor"),
        ({"sensor": {"range": "1.5 m"}}, "sensor.range", "at least 1.900 m"),
        ({"backup_sensor": {"range": "1 m"}}, "backup_sensor.range", "at least 1.900 m"),
        ({"sensor": {"zero_level": "0.7 m"}}, "sensor.zero_level", "below the low level"),
        ({"sensor": {"kind": "ultrasonic"}}, "sensor.zero_level", "its face"),
        ({"sensor": {"kind": "ultrasonic", "zero_level": "2 m"}}, "sensor.zero_level", "2.150 m"),
        ({"sensor": {"kind": "ultrasonic", "zero_level": "5 m"}}, "sensor.range", "least 4.300 m"),
        ({"control": {"start_band": "0.6 m"}}, "control.start_band", "less than the 0.600 m"),
        ({"pumps": {"flow": None}}, "", "needs pumps.flow or inflow.peak_final"),
        ({"control": None, "well": None}, "", "well.inlet or control.stop or well.floor"),
    ],
)
def test_setpoints_that_a_board_should_not_run_are_refused(tables, key, cause):
    assert cause in problems(derived, "existing", **tables)[key]


def test_unfinished_headworks_name_what_they_lack():
    assert "sewer.manning_n" in problems(derived, "sewage", sewer={"manning_n": None})[""]


def test_a_sensor_needs_no_range_until_it_is_flashed():
    assert derived("existing", sensor=None).start == (1.4, 1.7)


@pytest.mark.parametrize(("min_cycle", "words"), [("15 min", "may hold"), ("30 min", "will hold")])
def test_a_min_cycle_longer_than_the_wells_is_warned_of(min_cycle, words):
    (warning,) = derived(
        "sewage", control={"min_cycle": min_cycle}, well={"area": "3.75 m2"}
    ).warnings
    assert "10.26 min" in str(warning.message) and words in str(warning.message)
