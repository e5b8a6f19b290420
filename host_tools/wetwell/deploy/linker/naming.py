"""Give private members and arguments short names, which all classes and functions share."""

import ast
from collections.abc import Iterator
from itertools import count


def _short_names() -> Iterator[str]:
    return (f"_{number}" for number in count())


def _is_private(name: str) -> bool:
    return name.startswith("_") and not name.startswith("__") and name != "_"


def shorten_names(modules: dict[str, ast.Module]) -> None:
    """A private name belongs to its class alone, which ruff checks. A base class keeps its own, so
    that they cannot meet those of a subclass."""
    everything = [node for tree in modules.values() for node in ast.walk(tree)]
    classes = [node for node in everything if isinstance(node, ast.ClassDef)]
    bases = {ast.unparse(base) for each in classes for base in each.bases}
    keywords = {node.arg for node in everything if isinstance(node, ast.keyword)}
    for each in classes:
        if each.name not in bases:
            _shorten_members(each)
    for node in everything:
        if isinstance(node, ast.FunctionDef):
            _shorten_arguments(node, keywords)


def _shorten_members(owner: ast.ClassDef) -> None:
    new: dict[str, str] = {}
    names = _short_names()
    for node in ast.walk(owner):
        if isinstance(node, ast.Attribute) and _is_private(node.attr):
            node.attr = new.get(node.attr) or new.setdefault(node.attr, next(names))
    for node in owner.body:
        if isinstance(node, ast.FunctionDef):
            node.name = new.get(node.name, node.name)
        elif isinstance(node, ast.Assign):
            for target in (each for each in node.targets if isinstance(each, ast.Name)):
                target.id = new.get(target.id, target.id)


def _shorten_arguments(function: ast.FunctionDef, keywords: set[str | None]) -> None:
    inside = list(ast.walk(function))
    taken = {node.id for node in inside if isinstance(node, ast.Name)}
    names = (name for name in _short_names() if name not in taken)
    kept = {"self", *keywords}
    new = {each.arg: next(names) for each in function.args.args if each.arg not in kept}
    for node in inside:
        if isinstance(node, ast.Name):
            node.id = new.get(node.id, node.id)
        elif isinstance(node, ast.arg):
            node.arg = new.get(node.arg, node.arg)
