"""Read a column of numbers, once the whole column has shown its decimal mark."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from wetwell.base.errors import InputError
from wetwell.base.numerals import OTHER_MARK
from wetwell.language.text import Text
from wetwell.readers.cells import number
from wetwell.readers.columns import Column, Columns

_TWO_READINGS = re.compile(r"\s*[-+−]?[1-9]\d{0,2}([.,])\d{3}(?![\d.,]|[eE][-+]?\d)")
_HUNDREDS = re.compile(r"\s*\d{3}\s*")
# Programs choose the separator so that it differs from their decimal mark.
_USUAL_MARK = {",": ".", ";": ","}


class TwoReadings(InputError):
    """A mark could be a decimal mark, or group thousands."""


class Numbers(NamedTuple):
    mark: str | None
    read: Callable[[str], tuple[float, str | None]]  # NaN if it is no number, and any word after it


@dataclass
class NumberReader:
    given_mark: str | None
    separator: str | None
    other_numbers: list[str]

    def of(self, column: Column[str], columns: Columns) -> Numbers:
        unclear = next(filter(None, map(_TWO_READINGS.match, column.spellings())), None)
        shown = self.given_mark or _mark_shown(column.spellings())
        if unclear and not shown:
            shown = _mark_shown(self.other_numbers) or self._usual_mark(
                unclear[1], column.spellings()
            )
            if not shown:
                raise _two_readings(columns.where(column, unclear.string), unclear)
        mark = shown or "."

        def read(cell: str) -> tuple[float, str | None]:
            found = number(cell, mark)
            if not found and (found := number(cell, OTHER_MARK[mark])):
                if self.given_mark:
                    raise InputError(
                        Text(
                            "{where} does not fit --decimal {mark!r}",
                            where=columns.where(column, cell),
                            mark=mark,
                        )
                    )
                if unclear:
                    raise _two_readings(columns.where(column, unclear.string), unclear)
            return found if found and math.isfinite(found[0]) else (math.nan, None)

        return Numbers(shown, read)

    def _usual_mark(self, mark: str, cells: Iterable[str]) -> str | None:
        """Beside 950, the cell 1.020 looks like thousands, whatever the separator."""
        usual = _USUAL_MARK.get(self.separator or "") == mark
        return mark if usual and not any(map(_HUNDREDS.fullmatch, cells)) else None


def _mark_shown(cells: Iterable[str]) -> str | None:
    for cell in cells:
        if "." in cell or "," in cell:
            fitting = [mark for mark in OTHER_MARK if number(cell, mark)]
            if len(fitting) == 1:
                return fitting[0]
    return None


def _two_readings(where: Text, match: re.Match[str]) -> TwoReadings:
    digits, mark = match[0].strip(), match[1]
    names = {".": "point", ",": "comma"}
    return TwoReadings(
        Text(
            "{where} could be about {small} (--decimal {mark}) or {large} (--decimal {other})",
            where=where,
            small=digits.partition(mark)[0],
            mark=names[mark],
            large=digits.replace(mark, ""),
            other=names[OTHER_MARK[mark]],
        )
    )
