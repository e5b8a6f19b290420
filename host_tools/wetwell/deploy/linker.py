"""Make the firmware's sources smaller on their way to a board, so that they can stay clear.

A board keeps every name and every module in its heap for good. So, with no change in behaviour:

- integer constants are written into the code that uses them;
- annotations go, and so do the imports that nothing needs any more;
- private names and arguments get short names, which the modules share;
- the modules of `control` become one.
"""

import ast
from collections.abc import Iterator
from graphlib import TopologicalSorter
from itertools import count
from pathlib import Path

CORE = "pumpctl.control"

Modules = dict[str, ast.Module]
Constants = dict[str, dict[str, int]]


def link(package: Path) -> dict[str, str]:
    """The source of each module, by its path on the board."""
    paths = {_module_name(path, package): path for path in sorted(package.rglob("*.py"))}
    modules = {name: ast.parse(path.read_text(encoding="utf-8")) for name, path in paths.items()}
    constants = {name: _constants(tree) for name, tree in modules.items()}
    for name, tree in modules.items():
        _Inliner(name, tree, constants).visit(tree)
        _drop_unused_imports(tree)
    _merge_core(modules)
    _shorten_names(modules)
    return {
        _board_path(name, name != CORE and paths[name].stem == "__init__"): ast.unparse(tree)
        for name, tree in modules.items()
    }


def _module_name(path: Path, package: Path) -> str:
    return ".".join(["pumpctl", *path.relative_to(package).with_suffix("").parts]).removesuffix(
        ".__init__"
    )


def _board_path(name: str, is_package: bool) -> str:
    return name.replace(".", "/") + ("/__init__.py" if is_package else ".py")


def _constant_of(node: ast.stmt) -> tuple[str, ast.expr] | None:
    match node:
        case ast.Assign([ast.Name(name)], ast.Call(ast.Name("const"), [value])):
            return name, value
    return None


def _constants(tree: ast.Module) -> dict[str, int]:
    values: dict[str, int] = {}
    for name, value in filter(None, map(_constant_of, tree.body)):
        values[name] = eval(ast.unparse(value), {}, values)
    return values


class _Inliner(ast.NodeTransformer):
    def __init__(self, name: str, tree: ast.Module, constants: Constants) -> None:
        self._in_core = name.startswith(CORE)
        self._values = dict(constants[name])
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom):
                for each in (alias.name for alias in node.names):
                    if each in constants.get(node.module or "", ()):
                        self._values[each] = constants[node.module or ""][each]
                    for key, value in constants.get(f"{node.module}.{each}", {}).items():
                        self._values[f"{each}.{key}"] = value

    def visit_Assign(self, node: ast.Assign) -> ast.AST | None:
        """Outside the core a public constant stays, for those who `borrow` its module."""
        if not (constant := _constant_of(node)):
            return self.generic_visit(node)
        name = constant[0]
        if self._in_core or name.startswith("_") or name == "TYPE_CHECKING":
            return None
        node.value = ast.Constant(self._values[name])
        return node

    def visit_Name(self, node: ast.Name | ast.Attribute) -> ast.AST:
        value = self._values.get(ast.unparse(node))
        if value is None:
            return self.generic_visit(node)
        return ast.parse(str(value), mode="eval").body  # so that a negative one gets its brackets

    visit_Attribute = visit_Name

    def visit_If(self, node: ast.If) -> ast.AST | None:
        return None if ast.unparse(node.test) == "TYPE_CHECKING" else self.generic_visit(node)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.returns = None
        return self.generic_visit(node)

    def visit_arg(self, node: ast.arg) -> ast.AST:
        return ast.arg(node.arg)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        if not node.value:
            return ast.Pass()
        return ast.copy_location(ast.Assign([node.target], self.visit(node.value)), node)


def _drop_unused_imports(tree: ast.Module) -> None:
    used = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
    for node in list(tree.body):
        if isinstance(node, ast.ImportFrom):
            node.names = [alias for alias in node.names if (alias.asname or alias.name) in used]
            if not node.names:
                tree.body.remove(node)


def _core_imports(tree: ast.AST) -> list[ast.ImportFrom]:
    imports = (node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom))
    return [node for node in imports if (node.module or "").startswith(CORE + ".")]


def _merge_core(modules: Modules) -> None:
    parts = {name: modules.pop(name) for name in list(modules) if name.startswith(CORE + ".")}
    needs = {name: [node.module or "" for node in _core_imports(parts[name])] for name in parts}
    body = modules[CORE].body
    for name in TopologicalSorter(needs).static_order():
        body += (node for node in parts[name].body if not _core_imports(node))
    defined = [name for node in body for name in _defined_by(node)]
    if twice := {name for name in defined if defined.count(name) > 1}:
        raise ValueError(f"two modules of the core define {', '.join(twice)}")
    for tree in modules.values():
        for node in _core_imports(tree):
            node.module = CORE


def _defined_by(node: ast.stmt) -> list[str]:
    if isinstance(node, ast.Assign):
        return [ast.unparse(target) for target in node.targets]
    return [node.name] if isinstance(node, ast.FunctionDef | ast.ClassDef) else []


def _short_names() -> Iterator[str]:
    return (f"_{number}" for number in count())


def _is_private(name: str) -> bool:
    return name.startswith("_") and not name.startswith("__") and name != "_"


def _shorten_names(modules: Modules) -> None:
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
