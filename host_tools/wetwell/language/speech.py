"""The one place that chooses a command's language."""

import locale
import os
from contextlib import suppress
from dataclasses import dataclass

from wetwell.language.text import Language, Text

VARIABLE = "WETWELL_LANGUAGE"


@dataclass
class _Choice:
    asked: str | None = None
    of_station: str | None = None


_choice = _Choice()


def begin(arguments: list[str]) -> None:
    """Before the arguments are parsed, so that help and the parser's errors can follow it."""
    _choice.asked, _choice.of_station = os.environ.get(VARIABLE), None
    for argument, following in zip(arguments, [*arguments[1:], None], strict=False):
        name, _, value = argument.partition("=")
        if name == "--language":
            _choice.asked = value or following


def follow(station_language: str | None) -> None:
    _choice.of_station = station_language or _choice.of_station


def _of_this_pc() -> str:
    given = (os.environ.get(name) for name in ("LC_ALL", "LC_MESSAGES", "LANG"))
    with suppress(ValueError):
        return next(filter(None, given), None) or locale.getlocale()[0] or ""
    return ""


def _named(*names: str) -> Language:
    return "pt-BR" if any(name.lower().startswith(("pt", "portug")) for name in names) else "en"


def asked() -> Language | None:
    """By --language, before or after the command's name, or by WETWELL_LANGUAGE."""
    return _named(_choice.asked) if _choice.asked else None


def language() -> Language:
    """Of messages. Unless one is asked for: Portuguese if the station or this PC speaks it."""
    return asked() or _named(_choice.of_station or "", _of_this_pc())


def written(of_station: Language) -> Language:
    """Of results and files. A script may read those, so they never follow the PC's."""
    follow(of_station)
    return asked() or of_station


def say(*lines: Text | str) -> None:
    for line in lines:
        print(line.render(language()) if isinstance(line, Text) else line, flush=True)
