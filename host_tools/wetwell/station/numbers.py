"""Numbers as people type them: with a decimal point or comma, and perhaps grouped thousands."""

import math
import re

from wetwell.base.numerals import OTHER_MARK, leading_numeral
from wetwell.language.text import Language, Text, format_number
from wetwell.station.problems import Refusal, quoted


def split_number(text: str, language: Language) -> tuple[float, str]:
    """The number that `text` begins with, and the rest. Either decimal mark will do."""
    mark = "." if language == "en" else ","
    usual, foreign = (leading_numeral(text, each) for each in (mark, OTHER_MARK[mark]))
    numeral = usual or foreign
    if not (numeral or re.match(r"\s*[-+−–]?\s*[.,]?\d", text)):
        raise Refusal(Text("{typed} does not begin with a number", typed=quoted(text)))
    if not (numeral and math.isfinite(numeral.value)):
        raise Refusal(Text("{typed} is not a number", typed=quoted(text)))
    if usual and foreign and usual.grouped and usual.value != foreign.value:
        raise Refusal(
            Text(
                "{typed} is ambiguous: it could mean {whole} or {fraction}. Write one of those",
                typed=quoted(text.removesuffix(usual.rest).strip()),
                whole=written(usual.value, language),
                fraction=written(foreign.value, language),
            )
        )
    return numeral.value, numeral.rest


def parse_number(text: str, language: Language) -> float:
    number, rest = split_number(text, language)
    if rest:
        raise Refusal(Text("{typed} should be a number with no unit", typed=quoted(text)))
    return number


def retyped(text: str, old: Language, new: Language) -> str:
    """Typed numbers with the other language's marks: as clear as before, or as ambiguous."""
    mark = "." if old == "en" else ","
    has_new_marks = leading_numeral(text, OTHER_MARK[mark]) and not leading_numeral(text, mark)
    if old == new or has_new_marks:
        return text
    return re.sub(r"(?<=\d)[.,]|[.,](?=\d)", lambda found: OTHER_MARK[found[0]], text)


def written(value: float, language: Language, figures: int = 6) -> str:
    """A number to so many significant figures, with no exponent and no trailing zeros."""
    decimals = figures - 1 - math.floor(math.log10(abs(value))) if value else 0
    decimals = min(max(decimals, 0), 12)
    digits = format_number(value, f"z.{decimals}f", language)
    return digits.rstrip("0").rstrip(".,") if decimals else digits
