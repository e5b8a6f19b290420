"""Imports run one way: those for the type checker, and those by a name in a string, too."""

import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGES = ["host_tools/wetwell", "firmware/pumpctl"]


def layers(package):
    """As docs/architecture.md lists them. A folder may import only those above it."""
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    table = page.partition(f"| In `{package}/` |")[2].partition("\n\n")[0]
    cells = re.findall(r"(?m)^\| (.*?) \|", table)
    return [name for cell in cells for name in re.findall(r"`(\w+)", cell)]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Constant) and re.fullmatch(r"pumpctl(\.\w+)+", str(node.value)):
            yield node.value


def graph_of(package):
    """The modules of the package that each of its modules imports."""
    folder = ROOT / package
    paths = {
        ".".join(path.relative_to(folder.parent).with_suffix("").parts).removesuffix(
            ".__init__"
        ): path
        for path in folder.rglob("*.py")
        if "_bundled" not in path.parts
    }
    return {
        module: {name if name in paths else name.rpartition(".")[0] for name in imports(path)}
        & paths.keys()
        for module, path in paths.items()
    }


@pytest.mark.parametrize("package", PACKAGES)
def test_no_import_runs_upward(package):
    order = layers(package)
    graph = {name: used for name, used in graph_of(package).items() if "." in name}
    assert {name.split(".")[1] for name in graph} == set(order)
    rank = {name: order.index(name.split(".")[1]) for name in graph}
    pairs = [(name, each) for name, used in graph.items() for each in used if each in graph]
    assert len(pairs) > 100
    assert [pair for pair in pairs if rank[pair[1]] > rank[pair[0]]] == []


@pytest.mark.parametrize("package", PACKAGES)
def test_no_imports_form_a_circle(package):
    graph = graph_of(package)
    assert sorted(TopologicalSorter(graph).static_order()) == sorted(graph)


@pytest.mark.parametrize(
    ("folder", "forbidden"),
    [
        ("firmware", r"wetwell\b"),
        ("firmware/pumpctl/control", r"(?!pumpctl\.(const|control)\b|typing|collections\.abc)"),
        ("host_tools/wetwell/monitor", r"wetwell\.deploy\b"),
        ("host_tools/wetwell/sizing", r"(rich|typer|jinja2|matplotlib|tomllib|tomlkit)\b"),
        ("host_tools/wetwell/sizing", r"pumpctl\.(?!settings\.declared)"),
    ],
)
def test_what_a_part_must_not_know(folder, forbidden):
    used = {name for path in (ROOT / folder).rglob("*.py") for name in imports(path)}
    assert used
    assert [name for name in used if re.match(forbidden, name)] == []
