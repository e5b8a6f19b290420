"""A board's fault in the names that its source has."""

import ast
import re
from pathlib import Path

from wetwell.base import resources
from wetwell.deploy.linker import link
from wetwell.language.troubles import PLACE

_SHORT_NAME = re.compile(r"\b_\d+_?\b")


def with_real_names(fault: str) -> str:
    """Many names share a short one, so it is sought in the statement that failed. In the source
    of another build it is not found there, and stays short."""
    place, package = PLACE.search(fault), resources.PUMPCTL
    if not (place and _SHORT_NAME.search(fault) and (package / place[1]).is_file()):
        return fault
    words, real_names = _words_at(package / place[1], int(place[2])), link(package).real_names

    def real(short: re.Match[str]) -> str:
        return " or ".join(sorted(real_names[short[0]] & words)) or short[0]

    return _SHORT_NAME.sub(real, fault)


def _words_at(path: Path, line: int) -> set[str]:
    source = path.read_text(encoding="utf-8")
    starts = (node.lineno for node in ast.walk(ast.parse(source)) if isinstance(node, ast.stmt))
    following = min((start for start in starts if start > line), default=0)
    return set(re.findall(r"\w+", " ".join(source.split("\n")[line - 1 : following - 1])))
