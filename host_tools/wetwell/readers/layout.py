"""Find the header, and the columns of time and of flow, in the first rows of a table."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from wetwell.base.errors import InputError
from wetwell.language.text import Text
from wetwell.readers import units
from wetwell.readers.cells import Kind, kind_of, plain, split_stamp
from wetwell.readers.tables import Table

_TIME_NAME = re.compile(r"time|tempo|zeit|elapsed|stamp|dat[aeu]|^t(\b|_)")
_FORMAT = re.compile(r"\d+[sdn]")  # the USGS puts a row of these under its header
_PART_OF_A_DATE = re.compile(r"year|month|ano|mes|jahr|monat")


class Sought(NamedTuple):
    """What tells the column of values from the others."""

    what: Text
    name: re.Pattern[str]
    unit_in_name: Callable[[str], object]
    option: str = "--column"


INFLOW = Sought(
    Text("the inflow"),
    re.compile(r"flow|vazao|caudal|durchfluss|zufluss|debit|discharge|afluen|^q(\b|_)"),
    units.flow_unit_in_name,
)


@dataclass
class Layout:
    first_line: int
    names: list[str]  # one for each column, empty where the file gives none
    time_kind: Kind
    time: int
    clock: int | None  # the time of day, where it has a column of its own
    value: int
    unit: int | None  # a column that gives each row's unit
    other_numbers: list[str]  # which show the file's decimal mark

    def label(self, column: int) -> str:
        return _label(self.names, column)


def _label(names: list[str], column: int) -> str:
    return f"“{names[column][:80]}”" if names[column] else str(column + 1)


def find_layout(table: Table, wanted: str | None, sought: Sought) -> Layout:
    head = _Head(table)
    head.refuse_blocks()
    time_kind, time = head.time_column()
    rows = head.sample_rows(time_kind, time)
    numeric = [column for column in head.columns if head.any(rows, column, Kind.NUMBER)]
    clock = head.clock_column(rows, time) if time_kind is Kind.DATE else None
    names = head.names(rows[0], [c for c in numeric if c != time])
    if time_kind is Kind.NUMBER:
        time = head.elapsed_column(rows, names, numeric)
    head.refuse_interleaved_series(rows, names, time, clock)

    others = [c for c in head.columns if c not in (time, clock) and (names[c] or c in numeric)]
    if wanted is not None:
        value = named_column(wanted, names, others, sought.option)
    else:
        measured = [c for c in others if c in numeric and not head.counts_rows(rows, c)]
        measured = measured or [c for c in others if c in numeric]
        value = _likely_column(names, others, measured, sought)
    first = head.cells[rows[0]]
    return Layout(
        first_line=head.lines[rows[0]],
        names=names,
        time_kind=time_kind,
        time=time,
        clock=clock,
        value=value,
        unit=value + 1 if value + 1 in head.columns and units.flow_unit(first[value + 1]) else None,
        other_numbers=[head.cells[row][column] for row in rows for column in numeric],
    )


class _Head:
    """The first rows that are not empty, all of one width, with the kind of each cell."""

    def __init__(self, table: Table) -> None:
        self.spaced = table.separator == " "
        head = [row for row in table.head if not _is_a_row_of_formats(row[1])]
        self.lines = [line for line, _ in head]
        self.columns = range(max(len(cells) for _, cells in head))
        self.cells = [self._padded(cells) for _, cells in head]
        known = {cell: kind_of(cell) for cell in {cell for row in self.cells for cell in row}}
        self.kinds = [[known[cell] for cell in cells] for cells in self.cells]

    def _padded(self, cells: list[str]) -> list[str]:
        return cells + [""] * (len(self.columns) - len(cells))

    def any(self, rows: list[int], column: int, kind: Kind) -> bool:
        return any(self.kinds[row][column] is kind for row in rows)

    def time_column(self) -> tuple[Kind, int]:
        counts = Counter((kind, c) for kinds in self.kinds for c, kind in enumerate(kinds))
        most = max(n for (kind, _), n in counts.items() if kind not in (Kind.TEXT, Kind.EMPTY))
        for kind in (Kind.DATE, Kind.CLOCK, Kind.NUMBER):
            for column in self.columns:
                if counts[kind, column] * 2 > most:
                    if kind is Kind.CLOCK and self._dated_once_a_day(column):
                        return Kind.DATE, column - 1
                    return kind, column
        raise AssertionError("the commonest kind is among these")

    def _dated_once_a_day(self, clock: int) -> bool:
        first = next(kinds for kinds in self.kinds if kinds[clock] is Kind.CLOCK)
        return clock > 0 and first[clock - 1] is Kind.DATE

    def sample_rows(self, time_kind: Kind, time: int) -> list[int]:
        """The rows that have a time, less those above the header, which only look like it."""
        rows = [row for row, kinds in enumerate(self.kinds) if kinds[time] is time_kind]
        for header in range(rows[0], rows[min(len(rows) // 2, 5)]):
            kinds = self.kinds[header]
            words = sum(bool(re.search(r"[^\W\d_]", cell)) for cell in self.cells[header])
            names_something = kinds[time] is Kind.TEXT and kinds.count(Kind.TEXT) > 1 and words
            if names_something and self.cells[header] not in self.cells[: rows[0]]:
                return [row for row in rows if row > header]
        return rows

    def clock_column(self, rows: list[int], dates: int) -> int | None:
        if len({split_stamp(self.cells[row][dates])[1] for row in rows}) > 1:
            return None
        beside = [column for column in (dates + 1, dates - 1) if column in self.columns]
        return next((column for column in beside if self.any(rows, column, Kind.CLOCK)), None)

    def names(self, first_row: int, numeric: list[int]) -> list[str]:
        """The header: the nearest row that names most columns, with any row of units."""
        above = list(range(first_row))[::-1][:4]
        if self.spaced:
            return self._spaced_names(above[0], first_row) if above else self._padded([])

        def named(row: int) -> int:
            return sum(bool(self.cells[row][column]) for column in numeric or self.columns)

        header = max(above, key=named, default=None)
        if header is None or not named(header):
            return self._padded([])
        for row in above:
            if row >= header - 1 and any(map(_only_a_unit, self.cells[row])):
                if row == 0 or named(row - 1) < named(row):
                    return self.cells[row]
                pairs = zip(self.cells[row - 1], self.cells[row], strict=True)
                return [f"{name} {unit}".strip(" -") for name, unit in pairs]
        return self.cells[header]

    def _spaced_names(self, header: int, first_row: int) -> list[str]:
        """A unit belongs to the name before it, and one name may cover a date and its time."""
        names = re.findall(r"\S+(?: [(\[].*?[)\]])?", " ".join(self.cells[header]))
        spare = sum(map(bool, self.cells[first_row])) - len(names)
        return self._padded([""] * spare + names if spare in (0, 1) else [])

    def counts_rows(self, rows: list[int], column: int) -> bool:
        cells = [self.cells[row][column] for row in rows]
        if not all(cell.isdecimal() and len(cell) < 20 for cell in cells):
            return False
        return [int(cell) - int(cells[0]) for cell in cells] == list(range(len(cells)))

    def elapsed_column(self, rows: list[int], names: list[str], numeric: list[int]) -> int:
        if any(_PART_OF_A_DATE.fullmatch(plain(name)) for name in names):
            raise InputError(Text("the date is spread over several columns. Join them into one"))
        numeric = [column for column in numeric if not units.flow_unit_in_name(names[column])]
        timed = [column for column in numeric if units.seconds_in_name(names[column])]
        named = [column for column in numeric if _TIME_NAME.search(plain(names[column]))]
        if timed or named:
            return ([column for column in timed if column in named] or named or timed)[0]
        for column, cell in enumerate(self.cells[rows[0]]):
            if self.kinds[rows[0]][column] is Kind.TEXT and re.search(r"\d[-/:.]\d", cell):
                raise InputError(
                    Text(
                        "the time {typed!r} in line {line} cannot be read. Write times as"
                        " 2024-03-27 10:00",
                        typed=cell[:40],
                        line=self.lines[rows[0]],
                    )
                )
        if not numeric:
            raise InputError(Text("no column holds a date or a time"))
        return numeric[0]

    def refuse_blocks(self) -> None:
        """Where no row with a date has a number, but the rows between them do."""
        rows = [row for row, kinds in enumerate(self.kinds) if Kind.DATE in kinds]
        if len(rows) < 2 or rows[-1] < len(self.kinds) / 2:
            return
        dated_numbers = any(Kind.NUMBER in self.kinds[row] for row in rows)
        between = " ".join(cell for cells in self.cells[rows[0] + 1 : rows[1]] for cell in cells)
        if not dated_numbers and re.search(r"\d", between):
            raise InputError(
                Text(
                    "each sample is a block of several lines, as from line {line}. Export one"
                    " row for each time",
                    line=self.lines[rows[0]],
                )
            )

    def refuse_interleaved_series(
        self, rows: list[int], names: list[str], time: int, clock: int | None
    ) -> None:
        """A historian's export may have a row for each tag at each time."""
        samples = [self.cells[row] for row in rows]
        stamps = [(cells[time], "" if clock is None else cells[clock]) for cells in samples]
        for column in self.columns:
            if all(self.kinds[row][column] is Kind.TEXT for row in rows):
                tags = [cells[column] for cells in samples]
                if len(set(zip(stamps, tags, strict=True))) > 1.5 * len(set(stamps)):
                    some = ", ".join(map(repr, list(dict.fromkeys(tags))[:3]))
                    raise InputError(
                        Text(
                            "the column {column} mixes several series ({some}). Export the inflow"
                            " alone",
                            column=_label(names, column),
                            some=some,
                        )
                    )


def _is_a_row_of_formats(cells: list[str]) -> bool:
    return all(map(_FORMAT.fullmatch, cells)) and any(cell.endswith("n") for cell in cells)


def _only_a_unit(cell: str) -> bool:
    return bool(re.fullmatch(r"-+|[(\[].{0,12}[)\]]", cell) or units.flow_unit(cell))


def named_column(wanted: str, names: list[str], columns: list[int], option: str) -> int:
    key = plain(wanted)
    for matches in (
        [c for c in columns if plain(names[c]) == key],
        [c for c in columns if str(c + 1) == key],
        [c for c in columns if re.split(r" ?[(\[]", plain(names[c]))[0] == key],
        [c for c in columns if key in plain(names[c]) and not key.isdecimal()],
    ):
        if len(matches) == 1:
            return matches[0]
        if matches:
            raise InputError(
                Text(
                    "{option} {wanted!r} fits several: {listed}",
                    option=option,
                    wanted=wanted,
                    listed=_listed(names, matches),
                )
            )
    raise InputError(
        Text(
            "there is no column {wanted!r}. {option} takes a name or a number: {listed}",
            wanted=wanted,
            option=option,
            listed=_listed(names, columns),
        )
    )


def _likely_column(
    names: list[str], columns: list[int], measured: list[int], sought: Sought
) -> int:
    by_unit = [column for column in columns if sought.unit_in_name(names[column])]
    by_name = [column for column in measured if sought.name.search(plain(names[column]))]
    likely = by_unit or by_name or measured
    if not likely:
        raise InputError(Text("no column beside the time holds numbers"))
    if len(likely) > 1:
        raise InputError(
            Text(
                "choose {what} with {option}: {listed}",
                what=sought.what,
                option=sought.option,
                listed=_listed(names, likely),
            )
        )
    return likely[0]


def _listed(names: list[str], columns: list[int]) -> str:
    return ", ".join(f"{c + 1} {names[c][:60]!r}" if names[c] else str(c + 1) for c in columns[:40])
