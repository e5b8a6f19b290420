"""Read a column of numbers, once the whole column has shown its decimal mark."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from wetwell.errors import InputError
from wetwell.numerals import OTHER_MARK
from wetwell.records.cells import number

_TWO_READINGS = re.compile(r"\s*[-+−]?[1-9]\d{0,2}([.,])\d{3}(?![\d.,]|[eE][-+]?\d)")
_HUNDREDS = re.compile(r"\s*\d{3}\s*")
# Programs choose the separator so that it differs from their decimal mark.
_USUAL_MARK = {",": ".", ";": ","}


@dataclass
class Numbers:
    mark: str | None
    values: dict[str, float]  # NaN where a cell is no number
    words: dict[str, str] = field(default_factory=dict)  # what follows the number, if anything


@dataclass
class NumberReader:
    given_mark: str | None
    separator: str | None
    other_numbers: list[str]

    def read(self, column: list[str], where: Callable[[list[str], str], str]) -> Numbers:
        cells = dict.fromkeys(column, math.nan)
        unclear = next(filter(None, map(_TWO_READINGS.match, cells)), None)
        shown = self.given_mark or _mark_shown(cells)
        if unclear and not shown:
            shown = _mark_shown(self.other_numbers) or self._usual_mark(unclear[1], cells)
            if not shown:
                raise _two_readings(where(column, unclear.string), unclear)
        numbers, mark = Numbers(shown, cells), shown or "."
        for cell in cells:
            read = number(cell, mark)
            if not read and (read := number(cell, OTHER_MARK[mark])):
                if self.given_mark:
                    raise InputError(f"{where(column, cell)} does not fit --decimal {mark!r}")
                if unclear:
                    raise _two_readings(where(column, unclear.string), unclear)
            if read and math.isfinite(read[0]):
                cells[cell] = read[0]
            if read and read[1]:
                numbers.words[cell] = read[1]
        return numbers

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


def _two_readings(where: str, match: re.Match[str]) -> InputError:
    digits, mark = match[0].strip(), match[1]
    names = {".": "point", ",": "comma"}
    return InputError(
        f"{where} could be about {digits.partition(mark)[0]} (--decimal {names[mark]}) "
        f"or {digits.replace(mark, '')} (--decimal {names[OTHER_MARK[mark]]})"
    )
