"""Exact decimals in JSON. A board's floats have 32 bits, and lose 0.01 m³ above 131,072 m³."""

import sys

from pumpctl import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any


class _Digits:
    """MicroPython's `json` writes an object as its `repr`."""

    def __init__(self, text: str) -> None:
        self._text = text

    def __repr__(self) -> str:
        return self._text


def decimal(units: int, places: int) -> "Any":
    """`decimal(1234, 3)` is 1.234."""
    whole, fraction = divmod(abs(units), 10**places)
    text = "%s%s.%s" % ("-" if units < 0 else "", whole, str(10**places + fraction)[1:])
    return _Digits(text) if sys.implementation.name == "micropython" else float(text)
