"""The sheets of a workbook as rows of text."""

import io
import math
import zipfile
from collections.abc import Callable, Iterator
from datetime import date, datetime, time, timedelta
from functools import lru_cache, partial
from typing import Any

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum

from wetwell.base.errors import InputError
from wetwell.language.text import Text
from wetwell.readers.cells import plain

Rows = Iterator[tuple[int, list[str]]]

_NOT_WHOLE = Text("this is not a whole .xlsx workbook. Save it again, as .csv or .xlsx")


def unpacked_size(data: bytes) -> int:
    try:
        return sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError) as error:
        raise InputError(_NOT_WHOLE) from error


def sheets(data: bytes, wanted: str | None) -> Iterator[tuple[str, Callable[[], Rows]]]:
    """The name and the rows of each sheet, or of the one with that name or number."""
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except (CalamineError, OSError) as error:
        raise InputError(_NOT_WHOLE) from error
    names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    for name in names if wanted is None else [_chosen(names, wanted)]:
        try:
            yield name, partial(_rows, book.get_sheet_by_name(name))
        except (CalamineError, OSError) as error:
            raise InputError(
                Text(
                    "the sheet {name!r} is damaged, or has a stray cell far from the others."
                    " Copy the samples into a new workbook",
                    name=name,
                )
            ) from error


def _chosen(names: list[str], wanted: str) -> str:
    by_name = [name for name in names if plain(name) == plain(wanted)]
    by_number = [name for place, name in enumerate(names, 1) if str(place) == wanted]
    if not (by_name or by_number):
        listed = ", ".join(map(repr, names))
        raise InputError(
            Text(
                "there is no sheet {wanted!r}. --sheet takes one of {listed}",
                wanted=wanted,
                listed=listed,
            )
        )
    return (by_name or by_number)[0]


def _rows(sheet: CalamineSheet) -> Rows:
    # calamine leaves out the empty columns on the left, and --column counts them.
    margin = [""] * (sheet.start[1] if sheet.start else 0)
    for line, values in enumerate(sheet.iter_rows(), 1):
        cells = margin.copy()
        for value in values:
            cells.append(_AS_TEXT[type(value)](value))
        yield line, cells


@lru_cache(100_000)
def _number_as_text(value: float) -> str:
    """With no decimal mark, it can mean only one thing."""
    if value.is_integer():
        return str(int(value))
    return f"{round(value * 1e9)}e-9" if math.isfinite(value) else ""


def _elapsed_as_text(value: timedelta) -> str:
    minutes, seconds = divmod(round(value.total_seconds()), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


_AS_TEXT: dict[type, Callable[[Any], str]] = {
    **dict.fromkeys((str, int, bool), str),
    float: _number_as_text,
    datetime: datetime.isoformat,
    date: date.isoformat,
    time: time.isoformat,
    timedelta: _elapsed_as_text,
}
