"""What the manual tells a user to save."""

import re
from pathlib import Path

DOCS = Path(__file__).parents[2] / "docs"


def documented(page, first_line):
    blocks = re.findall(r"```\w*\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)
    return next(block for block in blocks if block.startswith(first_line))
