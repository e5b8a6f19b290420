"""The one reader of numbers as people write them: in a station file, a profile or a cell."""

import re
import unicodedata
from typing import NamedTuple

LONGEST = 100
OTHER_MARK = {".": ",", ",": "."}

_PLAIN_MARKS = str.maketrans({"−": "-", "–": "-", "’": "'", "º": "°", "˚": "°", "\u200b": ""})
_POWER = re.compile("[0-9][⁰¹²³⁴⁵⁶⁷⁸⁹]")
_PATTERNS = {
    mark: re.compile(
        rf"""(?P<sign>[-+]?) \ ? (?=[{mark}]?\d)
             (?P<whole> [1-9]\d{{0,2}} (?P<group>[{other}\ ']) \d{{3}} (?:(?P=group)\d{{3}})*
                       | \d* )
             (?: [{mark}] (?P<fraction>\d*) )?
             (?! [\d.,] | [\ ']\d{{3}} )
             (?P<exponent> [eE][-+]?\d{{1,3}} )? \ ? (?P<rest>.*)""",
        re.VERBOSE,
    )
    for mark, other in OTHER_MARK.items()
}


class Numeral(NamedTuple):
    value: float
    rest: str  # what follows it, such as a unit
    grouped: bool = False  # in thousands


def leading_numeral(text: str, mark: str) -> Numeral | None:
    """The number that `text` begins with, if `mark` can be its decimal mark."""
    if len(text) > LONGEST:
        text = " ".join(text.split())
        if len(text) > LONGEST:
            return None
    if text.replace(mark, "", 1).isdecimal():  # the usual cell, at a quarter of the cost
        return Numeral(float(text.replace(",", ".")), "")
    if _POWER.search(text):  # made plain, 10³ would read as 103
        return None
    plain = " ".join(unicodedata.normalize("NFKC", text.translate(_PLAIN_MARKS)).split())
    if not (match := _PATTERNS[mark].fullmatch(plain)):
        return None
    sign, whole, group, fraction, exponent, rest = match.groups("")
    digits = whole.replace(group, "")
    return Numeral(float(f"{sign}{digits}.{fraction}{exponent}"), rest, bool(group))
