"""There are words for exactly what the firmware sends."""

import re
from pathlib import Path

import pytest

from pumpctl.control.alarms import PUMP_ALARMS, STATION_ALARMS, full_name
from pumpctl.store.events import NAMES
from wetwell.language import wording
from wetwell.language.text import Text

TABLES = {
    "start": wording._START_REASONS,
    "stop": wording._STOP_REASONS,
    "boot": wording._BOOT_CAUSES,
    "mode": wording.MODES,
    "service": wording._ACTIONS,
    "command": wording._COMMANDS,
}


@pytest.mark.parametrize("kind", TABLES)
def test_each_documented_reason_and_cause_has_words(kind):
    page = (Path(__file__).parents[1] / "docs" / "mqtt.md").read_text(encoding="utf-8")
    names = re.search(rf"(?m)^\| `{kind}` \|.*?\|(.*)", page)[1]
    assert TABLES[kind].keys() == set(re.findall(r"`(\w+)`", names))


def test_each_name_in_a_journal_has_words_and_no_other():
    worded = {name for table in TABLES.values() for name in table}
    assert {"", *worded, *STATION_ALARMS, *PUMP_ALARMS} == set(NAMES)
    for name in (*STATION_ALARMS, *(full_name(2, name) for name in PUMP_ALARMS)):
        assert isinstance(wording.alarm(name), Text), name


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"type": "stop", "reason": "level", "run_s": 300}, "Bomba 2 parou após 5 min"),
        ({"type": "stop", "reason": "estop"}, "Bomba 2 parou (parada de emergência)"),
        ({"type": "stop", "reason": "tide"}, "Bomba 2 parou (tide)"),
        (
            {"type": "boot", "cause": "rolled_back", "version": "1.2.3"},
            "Placa iniciada (atualização desfeita, 1.2.3)",
        ),
    ],
)
def test_an_event_in_portuguese(fields, words):
    assert wording.event({"pump": 2} | fields).render("pt-BR") == words
