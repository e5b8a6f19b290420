"""Write a module out with each statement on the line that it came from."""

import ast

_IMPORTS = ("import ", "from ")


def laid_out(tree: ast.Module) -> str:
    text = ast.unparse(tree)
    pairs = zip(_statements(ast.parse(text)), _statements(tree), strict=True)
    wanted = {written.lineno: getattr(original, "lineno", 0) for written, original in pairs}
    lines: list[str] = []
    for number, line in enumerate(text.splitlines(), 1):
        if lines and _are_imports_alike(lines[-1], line):  # one may have become several
            lines[-1] += f"; {line.strip()}"
        elif line:
            lines += [""] * (wanted.get(number, 0) - len(lines) - 1) + [line]
    return "\n".join(lines) + "\n"


def _statements(tree: ast.Module) -> list[ast.stmt]:
    return [node for node in ast.walk(tree) if isinstance(node, ast.stmt)]


def _are_imports_alike(*lines: str) -> bool:
    indents = {len(line) - len(line.lstrip()) for line in lines}
    return len(indents) == 1 and all(line.lstrip().startswith(_IMPORTS) for line in lines)
