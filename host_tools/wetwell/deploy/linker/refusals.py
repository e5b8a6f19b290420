"""Sources whose meaning the linker would change."""

import ast
from collections.abc import Iterator

from wetwell.deploy.linker.joining import Modules
from wetwell.deploy.linker.naming import shortened
from wetwell.deploy.linker.stripping import inlined

_BY_TEXT = ("getattr", "hasattr", "setattr", "delattr")


def refuse_changes(modules: Modules, homes: dict[str, str], kept: set[str]) -> None:
    members, constants = shortened(modules, kept), inlined(modules)
    gone = {name for name, home in homes.items() if name != home}
    keywords = {
        node.arg
        for tree in modules.values()
        for node in ast.walk(tree)
        if isinstance(node, ast.keyword)
    }
    for name, tree in modules.items():
        for node, what in _changes(tree, members, gone, set(constants[name]), keywords):
            raise ValueError(f"{name}, line {node.lineno}: the linker would change {what}")


def _changes(
    tree: ast.Module,
    members: set[str],
    gone: set[str],
    constants: set[str],
    keywords: set[str | None],
) -> Iterator[tuple[ast.expr | ast.arg, str]]:
    shared = _names_of_the_module(tree)
    definitions = {target for node in tree.body for target in getattr(node, "targets", ())}
    for node in ast.walk(tree):
        match node:
            case ast.Call(ast.Name(call), [_, ast.Constant(str(name)), *_]) if call in _BY_TEXT:
                if name in members:
                    yield node, f"the member that {call} seeks, {name}"
            case ast.Constant(str(name)) if name in gone:
                yield node, f"the module {name}, which is joined to another"
            case ast.arg(name) | ast.Name(name, ast.Store()) if name in constants:
                if node not in definitions:
                    yield node, f"{name}, which is also a constant"
            case ast.arg(name) if name in shared and name in keywords:
                yield node, f"the keyword {name}, which is also a name in its module"


def _names_of_the_module(tree: ast.Module) -> set[str]:
    names = set()
    for node in tree.body:
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("pumpctl"):
            names |= {alias.asname or alias.name for alias in node.names}
        elif isinstance(node, ast.FunctionDef):
            names.add(node.name)
        elif isinstance(node, ast.Assign):
            names |= set(map(ast.unparse, node.targets))
    return names
