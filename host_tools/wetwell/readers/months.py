"""Unfold a table with a row for each month and a column for each day, as Hidroweb exports it."""

import calendar
import re
from datetime import date

from wetwell.base.errors import InputError
from wetwell.language.text import Text
from wetwell.readers.cells import DATE_ORDERS, day_number, plain, split_stamp
from wetwell.readers.tables import Row, Table

_DAYS = range(1, 32)
_CHECKED = "nivelconsistencia"  # a month may come twice: raw, and with a higher number checked


def unfolded(table: Table, notes: list[Text]) -> Table:
    """Each day's mean stands at its noon. Any other table is given back as it is."""
    for header_line, names in table.head:
        if stem := _stem_of_days(names):
            notes.append(Text("Each row is a month, and each of its days a mean for that day."))
            rows = [(header_line, ["Date", stem]), *_days(table, header_line, names, stem)]
            return Table(rows.__iter__, table.note, table.separator)
    return table


def _stem_of_days(names: list[str]) -> str | None:
    stems = (found[1] for name in names if (found := re.fullmatch(r"(\D+)01", name)))
    return next((stem for stem in stems if all(f"{stem}{d:02}" in names for d in _DAYS)), None)


def _days(table: Table, header_line: int, names: list[str], stem: str) -> list[Row]:
    columns = [names.index(f"{stem}{day:02}") for day in _DAYS]
    checked = next((c for c, name in enumerate(names) if plain(name) == _CHECKED), None)
    rows = [
        (line, cells + [""] * (len(names) - len(cells)))
        for line, cells in table.rows()
        if line > header_line and "".join(cells).strip()
    ]
    rows.sort(key=lambda row: "" if checked is None else row[1][checked])
    days: dict[date, tuple[int, str]] = {}
    for line, cells in rows:
        first = _month(line, cells[: columns[0]])
        for day in range(calendar.monthrange(first.year, first.month)[1]):
            if cell := cells[columns[day]].strip():
                days[first.replace(day=day + 1)] = line, cell
    if not days:
        raise InputError(Text("the columns {stem}01 to {stem}31 are empty", stem=stem))
    hours = [(min(days), "00:00"), *((day, "12:00") for day in sorted(days)), (max(days), "24:00")]
    return [(days[day][0], [f"{day} {hour}", days[day][1]]) for day, hour in hours]


def _month(line: int, cells: list[str]) -> date:
    for cell in cells:
        if re.search("[-/.]", cell):  # a station's code can look like a packed date
            for order in DATE_ORDERS:
                day = day_number(split_stamp(cell)[0], order)
                if day and date.fromordinal(day).day == 1:
                    return date.fromordinal(day)
    raise InputError(
        Text("line {line} does not name the first day of its month, as in 01/03/2025", line=line)
    )
