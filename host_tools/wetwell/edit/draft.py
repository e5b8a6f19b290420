"""Change a station file's text as the form asks, keeping its comments and its order.

In a draft, a field that was emptied stays as `""`, so that typing in it again finds its place
and its comment. `tidied` takes those out.
"""

import re
from collections.abc import MutableMapping
from typing import Any

import tomlkit
from tomlkit import TOMLDocument
from tomlkit.items import AoT, Array, InlineTable, Table

from wetwell.station.fields import (
    Choice,
    Flag,
    Number,
    Pins,
    Quantity,
    Range,
    Several,
    Spec,
)
from wetwell.station.loading import STAGE_NAME, Place, language_of, table_at
from wetwell.station.numbers import split_number
from wetwell.station.problems import Refusal
from wetwell.station.starter import home_of, retype_numbers
from wetwell.station.weekly import Periods
from wetwell.text import Language

BLANK = ""


def put(document: TOMLDocument, place: Place, typed: list[str], unit: str) -> None:
    """Set a key from what its controls hold."""
    language = language_of(document)
    assign(document, place, _value(_spec(place), typed, unit, language))
    if (now := language_of(document)) != language:
        retype_numbers(document, language, now)


def assign(document: TOMLDocument, place: Place, value: Any) -> None:
    holder, key = _holder(document, place)
    old = holder[key] if isinstance(holder, list) else holder.get(key)
    if isinstance(old, Array) and type(value) is list:
        _update_list(old, value)
    elif old is None and isinstance(holder, Table):
        _add_key(holder, key, value)
    elif old != value or type(getattr(old, "value", old)) is not type(value):
        holder[key] = value


def add(document: TOMLDocument, place: Place) -> None:
    """Add an empty row to a list, or a stage."""
    holder, key = _holder(document, place)
    is_stage = tuple(place) == ("stage",)
    if is_stage and key not in holder:
        holder[key] = tomlkit.aot()
    elif not isinstance(holder.get(key), list):
        _make_list(holder, key)
    rows = holder[key]
    row = tomlkit.table() if isinstance(rows, AoT) else tomlkit.inline_table()
    if is_stage:
        row["name"] = str(len(rows) + 1)
    rows.append(row)


def remove(document: TOMLDocument, place: Place) -> None:
    holder, key = _holder(document, place)
    del holder[key]
    if isinstance(holder, list) and not holder:
        remove(document, place[:-1])


def tidied(text: str) -> str:
    """The file that a draft stands for."""
    document = tomlkit.parse(text)
    _tidy(document)
    return document.as_string()


def _tidy(table: MutableMapping[str, Any]) -> bool:
    """Whether anything was taken out."""
    removed = False
    for key, value in list(table.items()):
        if isinstance(value, list):
            for row in value:
                if isinstance(row, dict):
                    _tidy(row)
        emptied = isinstance(value, dict) and _tidy(value) and not value
        if value == BLANK or (emptied and "#" not in tomlkit.dumps({key: value})):
            del table[key]
            removed = True
    return removed


def _spec(place: Place) -> Spec:
    *tables, key = _within_stage(place)
    if place[0] == "stage" and not tables:
        return STAGE_NAME
    return dict(table_at(tables).specs())[str(key)]


def _within_stage(place: Place) -> Place:
    return place[2:] if place[0] == "stage" else place


def _holder(document: TOMLDocument, place: Place) -> tuple[Any, Any]:
    """The table or list that holds a key, made if need be, and the key within it."""
    holder: Any = document
    for depth, step in enumerate(place[:-1]):
        wanted = list if isinstance(place[depth + 1], int) else dict
        if isinstance(step, int):
            if isinstance(holder[step], list):  # a row given by its values alone
                names = table_at(_within_stage(place[:depth])).model_fields
                holder[step] = _inline(dict(zip(names, holder[step], strict=False)))
        elif wanted is list and isinstance(holder[step], dict):  # one row with no list around it
            _make_list(holder, step)
        elif not isinstance(holder.get(step), wanted):
            holder.pop(step, None)
            holder[step] = tomlkit.inline_table() if depth else tomlkit.table()
        holder = holder[step]
    return home_of(holder, place[-1]) if isinstance(place[-1], str) else (holder, place[-1])


def _add_key(table: Table, key: str, value: Any) -> None:
    """Above the table's last comments, which usually speak of the next table."""
    body, trailing = table.value.body, []
    while body and body[-1][0] is None:
        trailing.append(body.pop())
    table[key] = value
    body.extend(reversed(trailing))


def _make_list(holder: Any, key: str) -> None:
    old, rows = holder.pop(key, None), tomlkit.array().multiline(True)
    if isinstance(old, dict):
        rows.append(_inline(dict(old)))
    if isinstance(holder, Table):
        _add_key(holder, key, rows)
    else:
        holder[key] = rows


def _inline(values: dict[str, Any]) -> InlineTable:
    table = tomlkit.inline_table()
    table.update(values)
    return table


def _update_list(old: Array, new: list[Any]) -> None:
    """Item by item, since each may have a comment."""
    for index, item in enumerate(new):
        if index == len(old):
            old.append(item)
        elif old[index] != item:
            old[index] = item
    while len(old) > len(new):
        del old[len(old) - 1]


def _value(spec: Spec, typed: list[str], unit: str, language: Language) -> Any:
    if not any(text.strip() for text in typed):
        return BLANK
    if isinstance(spec, Range):
        ends = {
            end: _value(spec.each, [text], unit, language)
            for end, text in zip(("min", "max"), typed, strict=True)
            if text.strip()
        }
        return _inline(ends)
    if isinstance(spec, Several):
        separator = ";" if isinstance(spec.each, Periods) else ";|, "
        items = typed if isinstance(spec.each, Choice) else re.split(separator, typed[0])
        values = [_value(spec.each, [item], unit, language) for item in items if item.strip()]
        return values[0] if len(values) == 1 and isinstance(spec.each, Number) else values or BLANK
    if isinstance(spec, Pins):
        pairs = (item.partition("=") for item in re.split("[;,]", typed[0]) if item.strip())
        return _inline({name.strip(): _pin(pin.strip()) for name, _, pin in pairs})
    if isinstance(spec, Flag):
        return typed[0] == "true"
    return _number(spec, typed[0].strip(), unit, language) if isinstance(spec, Number) else typed[0]


def _pin(typed: str) -> int | str:
    return int(typed) if re.fullmatch("[0-9]{1,4}", typed) else typed


def _number(spec: Number, typed: str, unit: str, language: Language) -> Any:
    """What cannot be read stays as it was typed, for the schema to say why."""
    if isinstance(spec, Quantity):
        has_no_unit = re.fullmatch(r"[-+−0-9., ]+([eE][-+]?[0-9]+)?", typed)
        return f"{typed} {unit}".strip() if has_no_unit else typed
    try:
        number, rest = split_number(typed, language)
    except Refusal:
        return typed
    return typed if rest else int(number) if number.is_integer() and abs(number) < 1e9 else number
