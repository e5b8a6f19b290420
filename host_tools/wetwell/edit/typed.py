"""From what a field's controls hold to the value that the file gets.

What cannot be read is kept as it was typed, for the schema to say why.
"""

import re
from typing import Any, NamedTuple

import tomlkit
from tomlkit.items import InlineTable

from wetwell.language.text import Language
from wetwell.station.fields import Choice, Flag, Number, Pins, Quantity, Range, Several, Spec
from wetwell.station.numbers import retyped, split_number
from wetwell.station.problems import Refusal
from wetwell.station.weekly import Periods

BLANK = ""


class Languages(NamedTuple):
    page: Language
    file: Language


def has_boxes(spec: Spec) -> bool:
    return isinstance(spec, Several) and isinstance(spec.each, Choice)


def separator(spec: Several) -> str:
    """As a pattern. A period has commas of its own."""
    return ";" if isinstance(spec.each, Periods) else ";|, "


def inline(values: dict[str, Any]) -> InlineTable:
    table = tomlkit.inline_table()
    table.update(values)
    return table


def value_of(spec: Spec, typed: list[str], unit: str, languages: Languages) -> Any:
    if not any(text.strip() for text in typed):
        return BLANK
    if isinstance(spec, Range):
        ends = {
            end: value_of(spec.each, [text], unit, languages)
            for end, text in zip(("min", "max"), typed, strict=True)
            if text.strip()
        }
        return inline(ends)
    if isinstance(spec, Several):
        items = typed if has_boxes(spec) else re.split(separator(spec), typed[0])
        values = [
            value_of(spec.each, [item.strip()], unit, languages) for item in items if item.strip()
        ]
        return values[0] if len(values) == 1 and isinstance(spec.each, Number) else values or BLANK
    if isinstance(spec, Pins):
        pairs = (item.partition("=") for item in re.split("[;,]", typed[0]) if item.strip())
        return inline({name.strip(): _pin(pin.strip()) for name, _, pin in pairs})
    if isinstance(spec, Flag):
        return typed[0] == "true"
    if isinstance(spec, Number):
        return _number(spec, retyped(typed[0].strip(), *languages), unit, languages.file)
    return typed[0]


def _pin(typed: str) -> int | str:
    return int(typed) if re.fullmatch("[0-9]{1,4}", typed) else typed


def _number(spec: Number, typed: str, unit: str, language: Language) -> Any:
    if isinstance(spec, Quantity):
        has_no_unit = re.fullmatch(r"[-+−0-9., ]+([eE][-+]?[0-9]+)?", typed)
        return f"{typed} {unit}".strip() if has_no_unit else typed
    try:
        number, rest = split_number(typed, language)
    except Refusal:
        return typed
    return typed if rest else int(number) if number.is_integer() and abs(number) < 1e9 else number
