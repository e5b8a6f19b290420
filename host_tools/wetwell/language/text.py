"""Sentences that can be shown in English or Brazilian Portuguese.

The English template is the message's id in the gettext catalogue in `locale/`.
"""

import gettext
import re
import string
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any, Literal

Language = Literal["en", "pt-BR"]
LOCALE = Path(__file__).parent / "locale"
_SWAPPED_MARKS = str.maketrans(".,", ",.")


class Text:
    """A `str.format` template with its values, kept apart until the language is known."""

    def __init__(self, template: str, /, **values: Any) -> None:
        self.template = template
        self.values = values

    def render(self, language: Language) -> str:
        return _Formatter(language).format(self._template_in(language), **self.values)

    def _template_in(self, language: Language) -> str:
        return self.template and catalogue(language).gettext(self.template)

    def __str__(self) -> str:
        return self.render("en")

    def __repr__(self) -> str:
        return repr(str(self))


class Plural(Text):
    """Its form follows `count`, which it may show."""

    def __init__(self, one: str, several: str, /, count: int, **values: Any) -> None:
        super().__init__(several, count=count, **values)
        self._one = one

    def _template_in(self, language: Language) -> str:
        return catalogue(language).ngettext(self._one, self.template, self.values["count"])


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


class WordedError(Exception):
    """An error whose argument may be a `Text`."""

    def render(self, language: Language) -> str:
        message = self.args[0] if self.args else ""
        return message.render(language) if isinstance(message, Text) else str(self)


def format_number(value: float, spec: str, language: Language) -> str:
    digits = format(value, spec)
    return digits if language == "en" else digits.translate(_SWAPPED_MARKS)


def recognised(english: str, texts: Iterable[Text]) -> Text:
    """What another program has said, as the first of these texts that it fits. Or as it is.

    >>> recognised("Pump 2", [Text("Pump {number}")]).values
    {'number': '2'}
    """
    for text in texts:
        pattern = re.sub(r"\\{(\w+)\\}", r"(?P<\1>.*?)", re.escape(text.template))
        if match := re.fullmatch(pattern, english, re.DOTALL):
            return Text(text.template, **match.groupdict())
    return Joined([english])


@cache
def catalogue(language: Language) -> gettext.NullTranslations:
    if language == "en":
        return gettext.NullTranslations()
    return gettext.translation("wetwell", LOCALE, [language.replace("-", "_")])


class _Formatter(string.Formatter):
    def __init__(self, language: Language) -> None:
        self.language: Language = language

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Text | WordedError):
            return value.render(self.language)
        if isinstance(value, int | float):
            return format_number(value, format_spec, self.language)
        return format(value, format_spec)
