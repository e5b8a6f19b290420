"""Open a text file or a workbook as rows of text."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path

from wetwell.base.encoding import encoding_of
from wetwell.base.errors import InputError
from wetwell.language.text import Text
from wetwell.readers import workbooks
from wetwell.readers.cells import Kind, kind_of

MAX_BYTES = 300_000_000
MAX_ROWS = 6_000_000
MAX_COLUMNS = 1000
HEAD_ROWS = 500

_SEPARATORS = {
    "\t": Text("tabs"),
    ";": Text("semicolons"),
    ",": Text("commas"),
    "|": Text("vertical bars"),
    " ": Text("spaces"),
}
_BLOCK_BYTES = 1 << 18
# A logger that loses power leaves zeros, and so does UTF-16 with no BOM. DOS ends a file with
# Ctrl-Z, and a BOM begins one.
_STRAY = re.compile("[\0\x1a\ufeff]+")

Row = tuple[int, list[str]]  # a line's number, and its cells


@dataclass
class Table:
    rows: Callable[[], Iterator[Row]]
    note: Text
    separator: str | None = None

    def __post_init__(self) -> None:
        filled = (row for row in islice(self.rows(), MAX_ROWS) if "".join(row[1]).strip())
        self.head = [
            (line, [" ".join(cell.split()) for cell in cells[:MAX_COLUMNS]])
            for line, cells in islice(filled, HEAD_ROWS)
        ]


class NothingFound(InputError):
    """No row looks as it should."""


Likeness = Callable[[Table], int]


def sample_likeness(table: Table) -> int:
    """How many of the first rows hold a time and something beside it."""
    return sum(_holds_a_sample(cells) for _, cells in table.head)


def _holds_a_sample(cells: list[str]) -> bool:
    kinds = [kind_of(cell) for cell in cells[:12]]
    dated = Kind.DATE in kinds or Kind.CLOCK in kinds
    return len(cells) > 1 and (dated or kinds.count(Kind.NUMBER) > 1)


def open_table(path: Path, sheet: str | None, likeness: Likeness = sample_likeness) -> Table:
    """`likeness` counts the rows that look as they should, to tell the separator or the sheet."""
    try:
        content = _content(path)
    except OSError as error:
        raise InputError(Text("cannot read it: {error}", error=error.strerror or error)) from error
    if content.startswith(b"PK\3\4"):
        return _workbook_table(content, sheet, likeness)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            Text("this is an old .xls workbook, or one with a password. Save it as .csv or .xlsx")
        )
    if sheet is not None:
        raise InputError(Text("--sheet is for .xlsx workbooks, and this is a text file"))
    return _text_table(content, likeness)


def _content(path: Path) -> bytes:
    if path.stat().st_size <= MAX_BYTES:  # a pipe's is 0
        with path.open("rb") as file:
            if len(content := file.read(MAX_BYTES + 1)) <= MAX_BYTES:
                return content
    raise _past_the_limit(f"{MAX_BYTES // 10**6} MB")


def _past_the_limit(limit: Text | str) -> InputError:
    return InputError(
        Text(
            "it is past the limit of {limit}. Export a shorter period or fewer columns", limit=limit
        )
    )


def _text_table(content: bytes, likeness: Likeness) -> Table:
    if max(content.count(b"\n"), content.count(b"\r")) > MAX_ROWS:
        raise _past_the_limit(Text("{most:,} rows", most=MAX_ROWS))
    encoding = encoding_of(content)
    beginning = content[:_BLOCK_BYTES].decode(encoding, "replace")
    if len(re.findall(r"[\x01-\x08\x0e-\x19]", beginning[:4096])) > 8:
        raise InputError(Text("this is neither text nor a workbook. Save it as .csv or .xlsx"))

    tables: list[Table] = []
    faults: list[InputError] = []
    for separator, name in _SEPARATORS.items():
        if separator == " " and (faults or any(map(likeness, tables))):
            break  # spaces also stand between a date and its time, so they come last
        if separator in beginning:
            note = Text("Read as {encoding} text, with {name} between the cells.",
                        encoding=encoding, name=name)  # fmt: skip
            try:
                tables.append(
                    Table(partial(_text_rows, content, encoding, separator), note, separator)
                )
            except InputError as fault:
                faults.append(fault)
    best = max(tables, key=likeness, default=None)
    if best is None or not likeness(best):
        raise faults[0] if faults else NothingFound
    return best


def _lines(content: bytes, encoding: str) -> Iterator[str]:
    with io.TextIOWrapper(io.BytesIO(content), encoding, "replace") as file:
        while lines := file.readlines(_BLOCK_BYTES):
            has_stray = _STRAY.search("".join(lines))
            yield from (_STRAY.sub("", line) for line in lines) if has_stray else lines


def _text_rows(content: bytes, encoding: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(_lines(content, encoding), delimiter=separator, skipinitialspace=True)
    swallowed_row = re.compile(rf"\n\d.*{re.escape(separator)}\s*\d")
    line = 0
    try:
        for cells in reader:
            if reader.line_num > line + 1 and any(map(swallowed_row.search, cells)):
                raise InputError(
                    Text("line {line} opens a quotation mark and does not close it", line=line + 1)
                )
            line = reader.line_num
            yield line, cells
    except csv.Error as error:
        raise InputError(
            Text(
                "line {line} is too long, or opens a quotation mark and does not close it",
                line=line + 1,
            )
        ) from error


def _workbook_table(data: bytes, wanted: str | None, likeness: Likeness) -> Table:
    if workbooks.unpacked_size(data) > MAX_BYTES:
        raise _past_the_limit(Text("{most} MB when unpacked", most=MAX_BYTES // 10**6))
    tables = {
        name: Table(rows, Text("Read the sheet “{name}”.", name=name))
        for name, rows in workbooks.sheets(data, wanted)
    }
    filled = [name for name, table in tables.items() if likeness(table) > 1]
    if len(filled) > 1:
        raise InputError(
            Text("choose a sheet with --sheet: {listed}", listed=", ".join(map(repr, filled)))
        )
    if not filled:
        raise NothingFound
    return tables[filled[0]]
