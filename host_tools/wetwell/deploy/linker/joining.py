"""Join modules into one, and lead every import of them to their new home."""

import ast
from graphlib import TopologicalSorter

Modules = dict[str, ast.Module]


def join(modules: Modules, homes: dict[str, str]) -> list[tuple[str, str]]:
    """`homes` gives, for each module that is joined, the one that it becomes part of. They are
    left in the order in which they must run. Gives each name with its new one."""
    defined = {name: _defined_by(modules[name]) for name in homes}
    new_names = _new_names(defined)
    needs = {name: _imported_by(modules[name]) for name in homes}
    for name, tree in modules.items():
        _Redirect(homes.get(name), homes, new_names, new_names.get(name, {}), tree).visit(tree)
    for name in TopologicalSorter(needs).static_order():
        if name in homes:
            modules[name] = modules.pop(name)
    return [pair for names in new_names.values() for pair in names.items()]


def _defined_by(tree: ast.Module) -> list[str]:
    names: list[str] = []
    for node in tree.body:
        if isinstance(node, ast.Assign):
            names += map(ast.unparse, node.targets)
        elif isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.append(node.name)
    return names


def _new_names(defined: dict[str, list[str]]) -> dict[str, dict[str, str]]:
    """A class keeps its name, which error messages show. The rest are numbered."""
    new: dict[str, dict[str, str]] = {module: {} for module in defined}
    taken: set[str] = set()
    for module, names in defined.items():
        for name in names:
            is_class = name[0].isupper() and not name.isupper()
            if is_class and name in taken:
                raise ValueError(f"two modules that are joined define {name}")
            new[module][name] = name if is_class else f"_{len(taken)}_"
            taken.add(new[module][name])
    return new


def _imported_by(tree: ast.Module) -> list[str]:
    imports = [node for node in tree.body if isinstance(node, ast.ImportFrom)]
    whole = [f"{node.module}.{alias.name}" for node in imports for alias in node.names]
    return [node.module or "" for node in imports] + whole


class _Redirect(ast.NodeTransformer):
    def __init__(
        self,
        home: str | None,
        homes: dict[str, str],
        new_names: dict[str, dict[str, str]],
        own: dict[str, str],
        tree: ast.Module,
    ) -> None:
        self._home, self._homes, self._new_names = home, homes, new_names
        self._top_level = list(tree.body)
        self._written = {ast.unparse(each) for each in ast.walk(tree) if hasattr(each, "attr")}
        self._renamed = dict(own)

    def visit_ImportFrom(self, node: ast.ImportFrom) -> list[ast.stmt]:
        imports: list[ast.stmt] = []
        for alias in node.names:
            module, known_as = node.module or "", alias.asname or alias.name
            if module in self._homes:
                wanted = {known_as: self._new_names[module][alias.name]}
            elif (module := f"{module}.{alias.name}") in self._homes:
                members = {f"{known_as}.{old}": new for old, new in self._new_names[module].items()}
                wanted = {old: new for old, new in members.items() if old in self._written}
            else:
                imports.append(ast.ImportFrom(node.module, [alias], 0))
                continue
            self._renamed |= wanted
            if wanted and self._homes[module] != self._home:
                names = [ast.alias(name) for name in wanted.values()]
                imports.append(ast.ImportFrom(self._homes[module], names, 0))
        return imports

    def visit_Name(self, node: ast.Name | ast.Attribute) -> ast.AST:
        new = self._renamed.get(ast.unparse(node))
        return ast.Name(new, node.ctx) if new else self.generic_visit(node)

    visit_Attribute = visit_Name

    def visit_arg(self, node: ast.arg) -> ast.AST:
        return ast.arg(self._renamed.get(node.arg, node.arg))

    def visit_FunctionDef(self, node: ast.FunctionDef | ast.ClassDef) -> ast.AST:
        if node in self._top_level:
            node.name = self._renamed.get(node.name, node.name)
        return self.generic_visit(node)

    visit_ClassDef = visit_FunctionDef
