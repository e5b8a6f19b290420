"""From a file to a column of values, each with its time."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from wetwell.base.errors import InputError
from wetwell.language.text import Joined, Text
from wetwell.readers import months, times
from wetwell.readers.cells import DATE_ORDERS, Kind
from wetwell.readers.columns import Columns, gather
from wetwell.readers.layout import Layout, Sought, find_layout
from wetwell.readers.numbers import NumberReader
from wetwell.readers.tables import HEAD_ROWS, NothingFound, Table, open_table

_DATE_ORDERS = {order: order for order in DATE_ORDERS}
_DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}


class Reading(NamedTuple):
    columns: Columns
    layout: Layout
    numbers: NumberReader
    timeline: times.Timeline
    notes: list[Text]
    table: Table


@contextmanager
def naming(path: Path | str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(Text("{path}: {error}", path=path, error=error)) from error


def read_columns(
    path: Path | str,
    sought: Sought,
    column: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    time_unit: str | None = None,
    sheet: str | None = None,
) -> Reading:
    order = _choice("--date-order", date_order, _DATE_ORDERS)
    mark = decimal_mark(decimal)
    try:
        table = open_table(Path(path), sheet)
    except NothingFound:
        raise InputError(
            Text(
                "no row among the first {most} has a time and a value, as in 2024-03-27 10:00;12.5",
                most=HEAD_ROWS,
            )
        ) from None
    notes = [table.note]
    table = months.unfolded(table, notes)
    layout = find_layout(table, column, sought)
    if time_unit is not None and layout.time_kind is not Kind.NUMBER:
        raise InputError(Text("--time-unit is for elapsed times, and this file has a clock's"))
    columns = gather(table, layout)
    notes.append(Text("The samples begin in line {line}.", line=layout.first_line))
    numbers = NumberReader(mark, table.separator, layout.other_numbers)
    if layout.time_kind is Kind.DATE:
        timeline = times.read_dates(columns, layout, order, notes)
    elif layout.time_kind is Kind.CLOCK:
        timeline = times.read_clocks(columns, layout, notes)
    else:
        timeline = times.read_elapsed(columns, layout, numbers, time_unit, notes)
    return Reading(columns, layout, numbers, timeline, notes, table)


def decimal_mark(given: str | None) -> str | None:
    return _choice("--decimal", given, _DECIMAL_MARKS)


def _choice(option: str, given: str | None, choices: dict[str, str]) -> str | None:
    if given is None:
        return None
    if given.lower() not in choices:
        words = Joined([word for word in choices if word.isalpha()], Text(" or "))
        raise InputError(
            Text("{option} takes {words}, not {given!r}", option=option, words=words, given=given)
        )
    return choices[given.lower()]
