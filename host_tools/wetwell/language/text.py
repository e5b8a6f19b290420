"""Sentences that can be shown in English or Brazilian Portuguese.

The English template is the key into the catalogues in `locale/pt-BR/`.
"""

import string
import tomllib
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any, Literal

Language = Literal["en", "pt-BR"]


class Text:
    """A `str.format` template with its values, kept apart until the language is known."""

    def __init__(self, template: str, /, **values: Any) -> None:
        self.template = template
        self.values = values

    def render(self, language: Language) -> str:
        template = self.template
        if language != "en":
            template = catalogue(language).get(template, template)
        return _Formatter(language).format(template, **self.values)

    def __str__(self) -> str:
        return self.render("en")

    def __repr__(self) -> str:
        return repr(str(self))


class Joined(Text):
    """Several texts in a row. A plain string is the same in every language."""

    def __init__(self, parts: Iterable[Text | str], separator: Text | str = ", ") -> None:
        self.parts = tuple(parts)
        self.separator = separator

    def render(self, language: Language) -> str:
        separator, *parts = (
            part.render(language) if isinstance(part, Text) else part
            for part in (self.separator, *self.parts)
        )
        return separator.join(parts)


def format_number(value: float, spec: str, language: Language) -> str:
    digits = format(value, spec)
    return digits if language == "en" else digits.replace(".", ",")


@cache
def catalogue(language: Language) -> dict[str, str]:
    entries: dict[str, str] = {}
    for path in sorted((Path(__file__).parent / "locale" / language).glob("*.toml")):
        entries |= tomllib.loads(path.read_text(encoding="utf-8"))
    return entries


class _Formatter(string.Formatter):
    def __init__(self, language: Language) -> None:
        self.language: Language = language

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Text):
            return value.render(self.language)
        if isinstance(value, int | float):
            return format_number(value, format_spec, self.language)
        return format(value, format_spec)
