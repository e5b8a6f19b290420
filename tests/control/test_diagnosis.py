"""Each rule by which a witness is distrusted fires, and the manual lists the same rules."""

import re

import pytest

from pumpctl.control import witness
from pumpctl.control.inputs import HIGH_FLOAT_UP, LOW_FLOAT_DOWN, START_FLOAT_UP, STOP_FLOAT_UP
from support.docs import DOCS
from support.plants import PROTECTED
from support.rig import HIGH, LOW, NO_LOW_FLOAT, START, Rig
from wetwell.verify.excuses import EXCUSES

MANUAL = (DOCS / "control.md").read_text(encoding="utf-8")
SENSOR, HIGH_FLOAT, LOW_FLOAT, START_FLOAT = (
    "level_sensor",
    "high_float",
    "low_float",
    "start_float",
)


def false_lift(rig):
    return rig.flip(HIGH_FLOAT_UP).wait(10).flip(HIGH_FLOAT_UP, False)


def beside_a_backup():
    rig = Rig(tables={"backup_sensor": {"range": "4 m"}})
    for level in range(1000, 1401, 20):
        rig.sensor(level, index=1)
    return rig


def on_floats():
    return Rig([*PROTECTED, "stop_float", "start_float"], {"sensor": {"kind": "none"}})


# The rule, the alarm that names its witness, and what makes it fire.
RULES = {
    "NO_SIGNAL": (SENSOR, lambda: Rig().sensor(None, 5)),
    "ERRATIC": (SENSOR, lambda: Rig().sensor(1400, 5).sensor(1000)),
    "JUMPED": (SENSOR, lambda: Rig().sensor(1400, 5)),
    "MISSED_A_FLOAT": (SENSOR, lambda: false_lift(Rig())),
    "MISSED_FLOATS_TWICE": (SENSOR, lambda: false_lift(false_lift(Rig()).level(1100))),
    "STOOD_IN_A_RUN": (SENSOR, lambda: Rig().wait(2100, 1)),
    "STOOD_IN_A_PAUSE": (SENSOR, lambda: Rig(NO_LOW_FLOAT).level(START).wait(930, 1)),
    "STOOD_BESIDE_THE_OTHER": (SENSOR, beside_a_backup),
    "OUT_OF_ORDER": (START_FLOAT, lambda: on_floats().flip(STOP_FLOAT_UP).flip(2 * START_FLOAT_UP)),
    "STOOD_WHILE_THE_OTHER_MOVED": (
        LOW_FLOAT,
        lambda: false_lift(Rig().sensor(None, 5).flip(LOW_FLOAT_DOWN)),
    ),
    "NEVER_DROPPED": (LOW_FLOAT, lambda: Rig().sensor(None, 5).wait(2700, 1)),
    "MISSED_ITS_LEVEL": (HIGH_FLOAT, lambda: Rig().level(HIGH + 100)),
    "LEFT_BEHIND": (HIGH_FLOAT, lambda: Rig().flip(HIGH_FLOAT_UP).level(690)),
    "OUTVOTED": (HIGH_FLOAT, lambda: Rig().level(LOW).flip(LOW_FLOAT_DOWN).flip(HIGH_FLOAT_UP)),
    "DROPPED_WITHOUT_PUMPING": (LOW_FLOAT, lambda: Rig().flip(LOW_FLOAT_DOWN)),
}


@pytest.mark.parametrize("rule", RULES)
def test_the_rule_fires_and_its_witness_is_named(rule):
    alarm, provoke = RULES[rule]
    rig = provoke()
    level = rig.core.level
    witnesses = {
        SENSOR: level.gauges,
        HIGH_FLOAT: [level.floats.high],
        LOW_FLOAT: [level.floats.low],
        START_FLOAT: level.floats.between[1:],
    }
    assert witnesses[alarm][0].doubt == getattr(witness, rule)
    assert alarm in rig.wait(4).alarms


def test_the_code_the_tests_and_the_manual_have_the_same_rules():
    in_code = {name for name in vars(witness) if name.isupper()} - {"TRUSTED"}
    assert (
        in_code == set(RULES) == set(re.findall(r"(?m)^\| `([A-Z_]+)` \| (?:The s|A fl)", MANUAL))
    )


def test_a_witness_is_distrusted_in_one_place():
    sources = {path.name: path.read_text("utf-8") for path in DOCS.parent.glob("firmware/**/*.py")}
    assert [name for name in sources if re.search(r"\.doubt [|&]?= ", sources[name])] == [
        "witness.py"
    ]


def test_the_manual_lists_the_excuses_that_verify_and_the_search_accept():
    table = MANUAL.partition("### The exceptions")[2].partition("\n#")[0]
    listed = re.findall(r"(?m)^\| (.*?) \|", table)[1:]
    assert [each.lower() for each in listed] == [str(each.when).lower() for each in EXCUSES]


def test_a_sensor_that_moves_under_a_short_run_is_tried_four_times_later_and_never_near_low():
    """With no filling timed, the first try comes after 2,030 s."""
    rig = Rig().wait(2012, 1)
    assert (rig.said("start"), rig.level(969, 1).on, rig.alarms) == ([(1, "check")], [], set())
    assert (len(rig.wait(4 * 2030 - 10, 1).said("start")), rig.wait(15, 1).on) == (1, [2])
    assert len(rig.level(LOW + 60).wait(8 * 86_400, 600).said("start")) == 2
