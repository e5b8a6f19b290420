"""The commissioning pages ask only for what works."""

import re
import shlex
from pathlib import Path

import pytest

from wetwell.cli import command_tree
from wetwell.settings.deployment import deployment_of
from wetwell.station import loads
from wetwell.verify.acceptance import verify

DOCS = Path(__file__).parents[2] / "docs"
PAGES = [(DOCS / f"commissioning{suffix}.md").read_text("utf-8") for suffix in ("", ".pt-BR")]


def test_both_pages_give_one_station_and_it_passes():
    english, portuguese = (
        loads(re.search(r"```toml\n(.*?)```", page, re.DOTALL)[1], Path("station.toml"))
        for page in PAGES
    )
    for part in ("control", "wiring", "lines"):
        assert deployment_of(english).settings[part] == deployment_of(portuguese).settings[part]
    assert verify(english).passed


@pytest.mark.parametrize("page", PAGES, ids=["en", "pt-BR"])
def test_every_command_is_understood(page):
    commands = command_tree().commands
    lines = re.findall(r"(?m)(?:^|`)wetwell ([a-z][^`\n]*)", page)
    assert len(lines) > 12
    for name, *arguments in map(shlex.split, lines):
        assert commands[name].make_context(name, arguments).params
