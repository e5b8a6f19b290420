"""Imports run one way."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]

# A part may import only the parts before it.
HOST = [
    "text",
    "errors",
    "native",
    "numerals",
    "files",
    "database",
    "resources",
    "processes",
    "programs",
    "broker",
    "web",
    "station",
    "wording",
    "troubles",
    "alarm_guide",
    "design",
    "setpoints",
    "records",
    "selection",
    "board",
    "sim",
    "audit",
    "tune",
    "swmm",
    "bench",
    "report",
    "edit",
    "deploy",
    "monitor",
    "remote",
    "demo",
    "cli",
    "__main__",
    "__init__",
]
FIRMWARE = [
    "__init__",
    "borrow",
    "words",
    "decimals",
    "framing",
    "crc16",
    "control",
    "declared",
    "signals",
    "upgrade",
    "events",
    "drivers",
    "store",
    "checks",
    "station",
    "status",
    "board",
    "service",
    "proving",
    "rtc",
    "display",
    "net",
    "modbus",
    "upload",
    "remote",
    "commands",
    "console",
    "app",
]


def imports(path):
    """Not those that only the type checker makes."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    tree.body = [
        node
        for node in tree.body
        if not (isinstance(node, ast.If) and "TYPE_CHECKING" in ast.dump(node.test))
    ]
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize(
    ("package", "order"), [("host_tools/wetwell", HOST), ("firmware/pumpctl", FIRMWARE)]
)
def test_each_part_imports_only_those_before_it(package, order):
    folder, checked = ROOT / package, 0
    for path in folder.rglob("*.py"):
        part = path.relative_to(folder).parts[0].removesuffix(".py")
        for top, used, *_ in (
            f"{name}.".split(".") for name in imports(path) if part != "_bundled"
        ):
            if top == folder.name and used in order:
                checked += 1
                assert order.index(used) <= order.index(part), f"{path} imports {used}"
    assert checked > 50


@pytest.mark.parametrize(
    ("folder", "forbidden"),
    [
        ("firmware", r"wetwell\b"),
        ("firmware/pumpctl/control", r"(?!pumpctl\.(const|control)\b)"),
        ("host_tools/wetwell/monitor", r"wetwell\.deploy\b"),
        ("host_tools/wetwell/design", r"(pumpctl|rich|typer|jinja2|matplotlib|tomllib|tomlkit)\b"),
    ],
)
def test_what_a_part_must_not_know(folder, forbidden):
    used = {name for path in (ROOT / folder).rglob("*.py") for name in imports(path)}
    assert used
    assert [name for name in used if re.match(forbidden, name)] == []
