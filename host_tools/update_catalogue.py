"""Bring the translators' file up to date with the source: `make translations`."""

import re
from collections.abc import Iterator
from pathlib import Path

from babel.messages import Catalog, Message, extract, pofile

import wetwell
from wetwell import cli
from wetwell.cli.parser_words import helped_parts, paragraphs
from wetwell.language.text import LOCALE

PACKAGE = Path(wetwell.__file__).parent
PORTUGUESE = LOCALE / "pt_BR/LC_MESSAGES/wetwell.po"
_SOURCES = (
    ("python", "*.py", {"Text": None, "Plural": (1, 2)}),
    ("jinja2.ext:babel_extract", "templates/*.html", {"_": None, "ngettext": (1, 2)}),
)
Sentence = str | tuple[str, str]  # or its singular and its plural


def _found() -> Iterator[tuple[Sentence, str]]:
    for method, pattern, keywords in _SOURCES:
        for path in sorted(PACKAGE.rglob(pattern)):
            with path.open("rb") as file:
                for _, sentence, *_ in extract.extract(
                    method, file, keywords, options={"silent": "false"}
                ):
                    yield sentence, path.relative_to(PACKAGE).as_posix()
    for part in helped_parts(cli.command_tree()):
        examples_apart = (text for text in paragraphs(part.help) if not text.startswith("wetwell "))
        yield from ((text, "--help") for text in examples_apart)


def sentences() -> Catalog:
    """All that have words. With no line numbers, so that an edit elsewhere changes nothing."""
    found = Catalog()
    for sentence, place in _found():
        if re.search("[A-Za-z]", re.sub("{.*?}", "", "".join(sentence))):
            found.add(sentence, locations=[(place, None)])
    return found


def translations() -> Catalog:
    with PORTUGUESE.open("rb") as file:
        return pofile.read_po(file)


def forms(message: Message) -> list[tuple[str, str]]:
    """Its English with its Portuguese: one pair, or the singular's and the plural's."""
    if message.pluralizable:
        return list(zip(message.id, message.string, strict=True))
    return [(message.id, message.string or "")] if message.id else []


if __name__ == "__main__":
    catalogue = translations()
    catalogue.update(sentences(), no_fuzzy_matching=True, update_creation_date=False)
    for message in catalogue:
        message.flags.discard("python-format")  # Babel takes "50 % full" for one
    with PORTUGUESE.open("wb") as file:
        pofile.write_po(file, catalogue, width=100, ignore_obsolete=True)
    missing = [en for message in catalogue for en, pt in forms(message) if not pt]
    print(f"{len(missing)} still to translate in {PORTUGUESE}")
