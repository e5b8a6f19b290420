"""Change the guard in one small way at a time. The proof or a test must notice each change."""

import ast
import copy
import os
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).parents[1]
FILES = ("guard.py", "debounce.py")
CHECKS = {
    "a test": ["tests/control/test_guard.py"],
    "the proof": ["tests/verify/test_proof.py", "-k", "it_holds or room_above or may_not_draw"],
}
SWAPS: dict[type, list[type]] = {
    ast.Eq: [ast.NotEq], ast.NotEq: [ast.Eq], ast.Is: [ast.IsNot], ast.IsNot: [ast.Is],
    ast.Lt: [ast.LtE, ast.Gt], ast.LtE: [ast.Lt, ast.GtE],
    ast.Gt: [ast.GtE, ast.Lt], ast.GtE: [ast.Gt, ast.LtE],
    ast.And: [ast.Or], ast.Or: [ast.And], ast.Add: [ast.Sub], ast.Sub: [ast.Add],
    ast.Mult: [ast.Add], ast.BitAnd: [ast.BitOr], ast.BitOr: [ast.BitAnd], ast.BitXor: [ast.BitOr],
}  # fmt: skip


def variants(node: ast.AST) -> Iterator[ast.AST]:
    for field in ("op", "ops"):
        old = getattr(node, field, None)
        for kind in SWAPS.get(type(old[0] if isinstance(old, list) else old), []):
            changed = copy.copy(node)
            setattr(changed, field, [kind()] if isinstance(old, list) else kind())
            yield changed
    if isinstance(node, ast.BoolOp):
        for index in range(len(node.values)):
            rest = node.values[:index] + node.values[index + 1 :]
            yield ast.BoolOp(node.op, rest) if len(rest) > 1 else rest[0]
    elif isinstance(node, ast.UnaryOp):
        yield node.operand
    elif isinstance(node, ast.IfExp):
        yield from (node.body, node.orelse)
    elif isinstance(node, ast.If):
        yield from (ast.If(ast.Constant(test), node.body, node.orelse) for test in (True, False))
    elif isinstance(node, ast.Constant) and isinstance(node.value, int):
        yield ast.Constant(not node.value if isinstance(node.value, bool) else node.value + 1)
    elif isinstance(node, ast.Assign | ast.AugAssign) or (
        isinstance(node, ast.Expr) and isinstance(node.value, ast.Call)
    ):
        yield ast.Pass()


class Replace(ast.NodeTransformer):
    def __init__(self, old: ast.AST, new: ast.AST) -> None:
        self._old, self._new = old, new

    def visit(self, node: ast.AST) -> ast.AST:
        return self._new if node is self._old else self.generic_visit(node)


def mutants(name: str) -> Iterator[tuple[str, str, str]]:
    """The file's name, what was changed, and the new source."""
    source = (ROOT / "firmware/pumpctl/control" / name).read_text(encoding="utf-8")
    for place, node in enumerate(ast.walk(ast.parse(source))):
        for index in range(len(list(variants(node)))):
            tree = ast.parse(source)
            old = list(ast.walk(tree))[place]
            new = list(variants(old))[index]
            change = " → ".join(ast.unparse(each).splitlines()[0] for each in (old, new))
            yield name, f"{name}:{old.lineno}: {change}", ast.unparse(Replace(old, new).visit(tree))


def noticed_by(mutant: tuple[str, str, str]) -> str:
    name, _, source = mutant
    with tempfile.TemporaryDirectory() as folder:
        package = shutil.copytree(ROOT / "firmware/pumpctl", Path(folder, "pumpctl"))
        (package / "control" / name).write_text(source, encoding="utf-8")
        for check, arguments in CHECKS.items():
            command = [sys.executable, "-m", "pytest", "-xq", "-pno:cacheprovider", *arguments]
            environment = os.environ | {"PYTHONPATH": folder}
            if subprocess.run(command, cwd=ROOT, env=environment, capture_output=True).returncode:
                return check
    return "nothing"


def main() -> int:
    unchanged = (ROOT / "firmware/pumpctl/control" / FILES[0]).read_text(encoding="utf-8")
    assert noticed_by((FILES[0], "", unchanged)) == "nothing", "the checks fail with no change"
    every = [mutant for name in FILES for mutant in mutants(name)]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(noticed_by, every))
    for check, count in Counter(results).most_common():
        print(f"{count:4} of {len(every)} mutants are noticed by {check}")
    print(*(m[1] for m, by in zip(every, results, strict=True) if by == "nothing"), sep="\n")
    return 0


if __name__ == "__main__":
    sys.exit(main())
