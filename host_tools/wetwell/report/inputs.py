"""A station file's inputs, labelled for a reader who does not know its keys."""

from collections.abc import Iterator
from typing import NamedTuple

from wetwell.language.text import Joined, Text
from wetwell.station import Station
from wetwell.station.fields import Group, Rows, Table
from wetwell.station.model import Tables

# The title block has the first; the others are no part of a design, and reports get passed around.
_UNLISTED = ("report", "wifi", "mqtt")


class Grid(NamedTuple):
    label: Text
    headings: list[Text]
    rows: list[list[Text | str]]


class Inputs(NamedTuple):
    label: Text
    pairs: list[tuple[Text, Text]]
    grids: list[Grid]


def inputs_of(station: Station, earlier: Station | None = None) -> Iterator[Inputs]:
    """What the file gives, table by table, less what is the same at an earlier stage."""
    for name, group in Tables.specs():
        table: Table = getattr(station, name)
        found = Inputs(group.label, [], [])
        for key, spec in () if name in _UNLISTED else table.specs():
            path, value = f"{name}.{key}", getattr(table, key)
            if not station.gives(path) or value == () or (earlier and earlier.value(path) == value):
                continue
            label = spec.label
            if station.assumes(path):
                label = Text("{label} (assumed)", label=label)
            if isinstance(spec, Rows):
                found.grids.append(_grid(label, spec, value))
            elif isinstance(spec, Group):
                parts = (
                    Joined([s.label, s.show(getattr(value, k))], " ") for k, s in value.specs()
                )
                found.pairs.append((label, Joined(parts, "\n")))
            elif path != "station.assumed":
                found.pairs.append((label, spec.show(value)))
        if found.pairs or found.grids:
            yield found


def _grid(label: Text, spec: Rows, rows: tuple[Table, ...]) -> Grid:
    used = {key for row in rows for key in row.model_fields_set}
    columns = [(key, column) for key, column in spec.table.specs() if key in used]
    cells: list[list[Text | str]] = [
        ["" if getattr(row, key) is None else s.show(getattr(row, key)) for key, s in columns]
        for row in rows
    ]
    return Grid(label, [column.label for _, column in columns], cells)
