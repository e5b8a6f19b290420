"""A line of the calculation as HTML: its formula, and the same with the numbers put in."""

import re

from markupsafe import Markup, escape

from wetwell.language.text import Language
from wetwell.sizing.results import Value
from wetwell.station.numbers import written
from wetwell.station.units import KINDS, to_si

_SYMBOL = re.compile(r"([A-Za-zΑ-ω]+)(?:_([A-Za-z0-9]+))?")
_POWER = re.compile(r"\^(?:\(([^()]*)\)|([0-9.,]+|<i>\w</i>))")


def with_numbers(line: Value) -> str:
    """The formula with a number for each symbol, or nothing if the line has no formula."""

    def number(symbol: re.Match[str]) -> str:
        if symbol[0] == "π":
            return "π"
        digits = _digits(line.inputs[symbol[0]])
        return f"({digits})" if digits.startswith("−") else digits

    return _SYMBOL.sub(number, line.equation.partition(" = ")[2])


def equation_html(line: Value, language: Language) -> Markup:
    symbol, _, formula = line.equation.partition(" = ")
    parts = [_typeset(symbol), _typeset(formula)] if formula else [_typeset(symbol)]
    if formula and not _SYMBOL.fullmatch(formula):
        if (numbers := with_numbers(line)) != formula:
            parts.append(str(escape(numbers)))
        unit = line.amount.unit
        if line.unrounded is not None:
            parts.append(_digits(line.unrounded))
        elif not line.empirical and unit != "%" and to_si(1, unit) != 1:
            si = next(kind.si for kind in KINDS.values() if unit in kind.usual)
            parts.append(f"{_digits(line.si)}\u00a0{si}")
    html = " ".join(f"<span>{'= ' * bool(count)}{part}</span>" for count, part in enumerate(parts))
    html = _POWER.sub(lambda power: f"<sup>{power[1] or power[2]}</sup>", html)
    return Markup(html if language == "en" else html.replace(".", ","))


def _digits(value: float) -> str:
    """Enough figures to check the line by hand, and a level to the millimetre."""
    figures = 5 + (abs(value) >= 100) + (abs(value) >= 1000)
    return written(value, "en", figures).replace("-", "−")


def _typeset(formula: str) -> str:
    def symbol(match: re.Match[str]) -> str:
        return f"<i>{match[1]}</i>" + (f"<sub>{match[2]}</sub>" if match[2] else "")

    return _SYMBOL.sub(symbol, str(escape(formula)))
