"""Write integer constants into the code that uses them, and drop what only a reader needs."""

import ast
from collections.abc import Container

Constants = dict[str, dict[str, int]]


def strip(modules: dict[str, ast.Module], joined: Container[str]) -> None:
    for name, values in inlined(modules).items():
        tree = modules[name]
        _Inliner(values, name in joined).visit(tree)
        _drop_unused_imports(tree)
        _drop_idle_statements(tree)


def inlined(modules: dict[str, ast.Module]) -> Constants:
    """For each module, the constants that it knows, as it spells them."""
    own = {name: _constants(tree) for name, tree in modules.items()}
    known = {name: dict(values) for name, values in own.items()}
    for name, tree in modules.items():
        for node in (node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)):
            for each, known_as in ((a.name, a.asname or a.name) for a in node.names):
                if each in own.get(node.module or "", ()):
                    known[name][known_as] = own[node.module or ""][each]
                for key, value in own.get(f"{node.module}.{each}", {}).items():
                    known[name][f"{known_as}.{key}"] = value
    return known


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
    def __init__(self, values: dict[str, int], joined: bool) -> None:
        self._values, self._joined = values, joined

    def visit_Assign(self, node: ast.Assign) -> ast.AST | None:
        """In a module that stands alone a public constant stays, for those who `borrow` it."""
        if not (constant := _constant_of(node)):
            return self.generic_visit(node)
        name = constant[0]
        if self._joined or name.startswith("_") or name == "TYPE_CHECKING":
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


def _drop_idle_statements(tree: ast.Module) -> None:
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            node.body = [each for each in node.body if not _is_idle(each)] or [ast.Pass()]


def _is_idle(node: ast.stmt) -> bool:
    is_a_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    return is_a_docstring or isinstance(node, ast.Pass)
