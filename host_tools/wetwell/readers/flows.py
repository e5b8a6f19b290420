"""Turn the column of flows into m³/s, with NaN where a row has no value."""

import math
import re
from array import array
from itertools import compress, count, islice

from wetwell.base.errors import InputError
from wetwell.language.text import Text
from wetwell.readers import units
from wetwell.readers.columns import Columns
from wetwell.readers.layout import Layout
from wetwell.readers.numbers import NumberReader, Numbers
from wetwell.readers.tables import HEAD_ROWS

MAX_FLOW_M3_S = 10_000
_WORDS_KEPT = 100
# What loggers and PLCs write when they have no reading: nines, or the end of a number's range.
_CODES = re.compile(r"-99+(\.9+)?|9999+(\.9+)?|-?(6999|7999|3276[78]|65535|3\.40\d*e\+38)")


def is_code(value: float) -> bool:
    return not -99 < value < 6999 and bool(_CODES.fullmatch(f"{value:.10g}"))


def read_flows(
    columns: Columns, layout: Layout, reader: NumberReader, unit: str | None, notes: list[Text]
) -> "array[float]":
    numbers = reader.of(columns.values, columns)
    name = layout.names[layout.value]
    words = (numbers.read(cell)[1] or "" for cell in islice(columns.values.spellings(), HEAD_ROWS))
    in_cells = next(filter(units.flow_unit, words), None)
    in_name = units.flow_unit_in_name(name)
    chosen = units.flow_unit(unit or in_cells or "") or in_name
    if unit is not None and not units.flow_unit(unit):
        raise InputError(
            Text(
                "--unit {unit!r} is not a unit of flow, such as {examples}",
                unit=unit,
                examples=units.EXAMPLES,
            )
        )
    if not chosen:
        raise InputError(
            Text(
                "the column {column} has no unit of flow. Give it with --unit, such as {examples}",
                column=layout.label(layout.value),
                examples=units.EXAMPLES,
            )
        )
    notes.append(
        Text("The inflow is the column {column}, in {unit}.",
             column=layout.label(layout.value), unit=chosen.name)
    )  # fmt: skip
    if in_name and not math.isclose(in_name.m3_s, chosen.m3_s):
        notes.append(Text("The header's unit, {unit}, was not used.", unit=in_name.name))
    if numbers.mark == ",":
        notes.append(Text("Numbers have a decimal comma."))

    cells = _FlowCells(numbers, chosen)
    flows = columns.values.as_numbers(cells.read)
    _refuse_second_header(columns, cells.words, in_name)
    _refuse_too_large(columns, *cells.largest)
    for cell, flow in cells.codes.items():
        # 9999 may be a real flow, so it is a code only when far above every other value.
        if 0 < flow < 3 * (cells.largest[0] or math.inf):
            _refuse_too_large(columns, flow, cell)
        else:
            for row in compress(count(), map(flow.__eq__, flows)):
                flows[row] = math.nan
    return flows


class _FlowCells:
    """Reads each cell, and keeps what can be judged only when all are read."""

    def __init__(self, numbers: Numbers, unit: units.Unit) -> None:
        self.largest = 0.0, ""  # of those that are no code
        self.codes: dict[str, float] = {}
        self.words: list[str] = []
        self._numbers, self._unit = numbers, unit

    def read(self, cell: str) -> float:
        value, word = self._numbers.read(cell)
        unit = units.flow_unit(word) if word else self._unit
        flow = value * unit.m3_s if unit else math.nan
        if math.isnan(flow):
            if len(self.words) < _WORDS_KEPT:
                self.words.append(cell)
        elif is_code(value):
            self.codes[cell] = flow
        elif flow > self.largest[0]:
            self.largest = flow, cell
        return flow


def _refuse_too_large(columns: Columns, flow: float, cell: str) -> None:
    if flow > MAX_FLOW_M3_S:
        raise InputError(
            Text(
                "{where} is more than {most:,} m³/s. Mend it, or check --unit",
                where=columns.where(columns.values, cell),
                most=MAX_FLOW_M3_S,
            )
        )


def _refuse_second_header(columns: Columns, words: list[str], first: units.Unit | None) -> None:
    """Exports that were joined end to end must agree on their unit."""
    for cell in words:
        if first and (other := units.flow_unit_in_name(cell)) and other.m3_s != first.m3_s:
            raise InputError(
                Text(
                    "{where} changes the unit from {name}. Split the file there",
                    where=columns.where(columns.values, cell),
                    name=first.name,
                )
            )
