"""Cells that were copied from a spreadsheet, into the rows of a list."""

import re
from contextlib import suppress
from itertools import zip_longest

from tomlkit import TOMLDocument

from wetwell.edit import draft
from wetwell.language.text import Joined, Language, Text
from wetwell.station.fields import Number, Quantity, Rows, Spec
from wetwell.station.loading import Place
from wetwell.station.problems import Refusal
from wetwell.station.units import parse_quantity

Cells = list[list[str]]


def paste(
    document: TOMLDocument, place: Place, text: str, units: list[str], language: Language
) -> None:
    """At a cell, from that cell on. At a list, in place of all its rows.

    A column's unit is the one in its heading, else the one in `units`, else the usual one.
    """
    at_cell = isinstance(place[-2], int)
    listed, first_row = (place[:-2], int(place[-2])) if at_cell else (place, 0)
    spec = draft.spec_at(listed)
    if not isinstance(spec, Rows):
        raise TypeError(place)
    skipped = list(spec.table.model_fields).index(str(place[-1])) if at_cell else 0
    columns = list(spec.table.specs())[skipped:]
    headings, rows = _table(text, [column for _, column in columns])
    if first_row + len(rows) > spec.most:
        raise Refusal(Text("Not pasted: this list takes at most {most} rows.", most=spec.most))
    if not at_cell:
        draft.clear(document, listed)
    for _ in range(draft.count_rows(document, listed), first_row + len(rows)):
        draft.add(document, listed)
    for index, (name, column) in enumerate(columns[: len(headings)]):
        chosen = "".join(units[skipped + index :][:1])
        unit = _unit_in(headings[index], column) or chosen or getattr(column, "unit", "")
        for number, row in enumerate(rows, first_row):
            draft.put(document, [*listed, number, name], [row[index]], unit, language)


def _table(text: str, columns: list[Spec]) -> tuple[list[str], Cells]:
    """Each column's heading, and the rows. A maker's table may run across the page."""
    lines = [re.split("[\t;]", line) for line in text.splitlines() if line.strip()]
    cells = _turned(_turned(lines))
    if len(lines) > 1 and isinstance(columns[0], Number) and all(_is_word(r[0]) for r in cells):
        cells = _turned(cells)
    width = len(cells[0]) if cells else 0
    headings = [""] * width
    while cells and _is_heading(cells[0], columns):
        headings = [" ".join(pair) for pair in zip(headings, cells.pop(0), strict=True)]
    if not cells or width > len(columns):
        names = [column.label for column in columns]
        raise Refusal(
            Text(
                "Not pasted: copy rows with these columns, in order: {names}.", names=Joined(names)
            )
        )
    return headings, cells


def _turned(cells: Cells) -> Cells:
    """Rows for columns, less the empty ones at the end."""
    rows = [[cell.strip() for cell in row] for row in zip_longest(*cells, fillvalue="")]
    while rows and not any(rows[-1]):
        rows.pop()
    return rows


def _is_heading(row: list[str], columns: list[Spec]) -> bool:
    """It has only words where numbers belong."""
    pairs = zip(row, columns, strict=False)
    filled = [cell for cell, column in pairs if cell and isinstance(column, Number)]
    return bool(filled) and all(map(_is_word, filled))


def _is_word(cell: str) -> bool:
    return bool(cell) and not re.match(r"[-+−.,]?\d", cell)


def _unit_in(heading: str, column: Spec) -> str:
    """In brackets, or as the last word. A word in brackets that is no unit becomes an error."""
    if not isinstance(column, Quantity):
        return ""
    if bracketed := re.search(r"[(\[](.+?)[)\]]", heading):
        return bracketed[1].strip()
    for word in heading.split()[-1:]:
        with suppress(Refusal):
            parse_quantity(f"1 {word}", column.kind, "en")
            return word
    return ""
