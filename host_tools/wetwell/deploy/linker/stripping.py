"""Write integer constants into the code that uses them, and drop what only a reader needs."""

import ast
from collections.abc import Container

Constants = dict[str, dict[str, int]]


def strip(modules: dict[str, ast.Module], joined: Container[str]) -> None:
    constants = {name: _constants(tree) for name, tree in modules.items()}
    for name, tree in modules.items():
        _Inliner(name, tree, constants, name in joined).visit(tree)
        _drop_unused_imports(tree)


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
    def __init__(self, name: str, tree: ast.Module, constants: Constants, joined: bool) -> None:
        self._joined = joined
        self._values = dict(constants[name])
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom):
                for each, known_as in ((a.name, a.asname or a.name) for a in node.names):
                    if each in constants.get(node.module or "", ()):
                        self._values[known_as] = constants[node.module or ""][each]
                    for key, value in constants.get(f"{node.module}.{each}", {}).items():
                        self._values[f"{known_as}.{key}"] = value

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
