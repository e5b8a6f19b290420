"""The text of a new station file, made from an example and the schema."""

from collections.abc import Iterator, MutableMapping
from pathlib import Path
from textwrap import wrap
from typing import Any

import tomlkit
from tomlkit import TOMLDocument

from wetwell.language.text import Joined, Language, Text
from wetwell.station.fields import (
    Choice,
    Flag,
    Group,
    Number,
    OneOrEach,
    Pins,
    Quantity,
    Range,
    Rows,
    Several,
    Spec,
    Table,
)
from wetwell.station.jobs import JOBS, job_of
from wetwell.station.loading import FORMAT, default_id
from wetwell.station.model import Tables
from wetwell.station.numbers import retyped
from wetwell.station.reading import EXAMPLES
from wetwell.station.units import Amount

EXAMPLE = Choice(Text("Example"), {name: name for name in EXAMPLES})
_WIDTH, _COMMENT_COLUMN = 100, 34


def new_document(path: Path, like: str | None, language: Language) -> TOMLDocument:
    """An example, or nothing but a format, under the new file's own id."""
    text = f"format = {FORMAT}\n\n[station]\n"
    if like is not None:
        text = EXAMPLES[EXAMPLE.read(like, "en")].read_text(encoding="utf-8")
        text = text[text.index("format =") :]  # its opening comment describes another station
    document = tomlkit.parse(text)
    identity: Any = document["station"]
    identity["id"] = default_id(path)
    identity.pop("name", None)
    if language != "en":
        identity["language"] = language
        retype_numbers(document, "en", language)
    return document


def retype_numbers(document: MutableMapping[str, Any], old: Language, new: Language) -> None:
    """Give every number the decimal mark of another language, so that none changes."""

    def retype(holder: Any, key: str | int, spec: Spec) -> None:
        value = holder[key]
        if isinstance(spec, Several | Range):
            spec = spec.each
        if isinstance(value, str) and isinstance(spec, Number):
            holder[key] = retyped(value, old, new)
        elif isinstance(value, dict) and isinstance(spec, Group | Rows):
            retype_table(value, spec.table)
        elif isinstance(value, list) and isinstance(spec, Rows):
            for row in value:
                if isinstance(row, list):
                    for place, (_, column) in zip(
                        range(len(row)), spec.table.specs(), strict=False
                    ):
                        retype(row, place, column)
                elif isinstance(row, dict):
                    retype_table(row, spec.table)
        elif isinstance(value, list | dict):
            for place in range(len(value)) if isinstance(value, list) else list(value):
                retype(value, place, spec)

    def retype_table(given: MutableMapping[str, Any], table: type[Table]) -> None:
        for key, spec in table.specs():
            holder, name = home_of(given, key)
            if name in holder:
                retype(holder, name, spec)

    stages = document.get("stage")
    for tables in (document, *(stages if isinstance(stages, list) else ())):
        if isinstance(tables, dict):
            retype_table(tables, Tables)


def home_of(table: MutableMapping[str, Any], key: str) -> tuple[MutableMapping[str, Any], str]:
    """A check's id is one key if it was typed in quotes, and a table within a table if not."""
    part, dot, name = key.partition(".")
    return (table[part], name) if dot and isinstance(table.get(part), dict) else (table, key)


def commented(path: Path, like: str, language: Language) -> str:
    """The example's keys, and its job's other keys as comments, each with what it means."""
    document = new_document(path, like, language)
    introduction = Text(
        "A wetwell station file. Its values are those of the example {like}: replace them with your"
        " own. A key after a single # is optional: to use it, remove that #."
        " A quantity goes in quotes, with any unit. Levels are elevations on one datum.",
        like=like,
    )
    lines = [*_comment(introduction, language), f"format = {FORMAT}"]
    assumed = document.unwrap()["station"].get("assumed", ())
    unneeded = JOBS[job_of(document) or "sewage"].unneeded
    for name, spec in Tables.specs():
        assert isinstance(spec, Group)
        given = document.get(name)
        if name in unneeded and not given:
            continue
        lines += ["", *_line(f"[{name}]", spec, language)]
        for key, each in _worth_listing(name, spec.table):
            if given and key in given:
                code = f"{key} = {given.item(key).as_string()}"
                lines += _line(code, each, language, f"{name}.{key}" in assumed)
            elif f"{name}.{key}" not in unneeded:
                value = sample(each, spec.table.model_fields[key].default, language)
                lines += _line(f"# {key} = {value}", each, language)
    stages = Text("For each stage of construction: its name, and the keys that differ.")
    lines += ["", *_comment(stages, language)]
    if "stage" in document:
        lines.append(tomlkit.dumps({"stage": document["stage"]}).strip())
    else:
        lines += ["# [[stage]]", '# name = "…"', '# pumps = { flow = "… L/s" }']
    return "\n".join(lines) + "\n"


def sample(spec: Spec, default: Any, language: Language) -> str:
    """A key's default as TOML, or else the shape of its value."""
    if isinstance(spec, Group | Rows):
        columns = list(spec.table.specs())[: 3 if isinstance(spec, Rows) else None]
        row = ", ".join(f"{key} = {sample(column, None, language)}" for key, column in columns)
        return f"[{{ {row} }}]" if isinstance(spec, Rows) else f"{{ {row} }}"
    if isinstance(spec, OneOrEach):
        return sample(spec.each, default, language)
    if isinstance(spec, Several | Range):
        return f"[{', '.join([sample(spec.each, None, language)] * 2)}]"
    if isinstance(spec, Pins):
        return "{ … = … }"
    if default is None:
        bare = isinstance(spec, Number | Flag) and not isinstance(spec, Quantity)
        return "…" if bare else f'"… {spec.unit}"' if isinstance(spec, Quantity) else '"…"'
    if isinstance(spec, Quantity):
        off = spec.may_be_off and not default
        return '"off"' if off else f'"{Amount(default, spec.unit).render(language)}"'
    return str(tomlkit.item(default).as_string())


def _worth_listing(name: str, table: type[Table]) -> Iterator[tuple[str, Spec]]:
    """The backup sensor has the sensor's keys, and one limit shows the way of all."""
    few = {"backup_sensor": ("kind", "range", "zero_level"), "limits": ("force_main.velocity",)}
    return ((key, spec) for key, spec in table.specs() if key in few.get(name, (key,)))


def _line(code: str, spec: Spec, language: Language, is_assumed: bool = False) -> list[str]:
    choice = spec.each if isinstance(spec, Several) else spec
    options = f": {', '.join(choice.options)}" if isinstance(choice, Choice) else ""
    mark: list[Text | str] = [Text("Assumed"), ": "] if is_assumed else []
    meaning = Joined([*mark, spec.label, options, ". ", spec.hint()], "")
    beside = f"{code:{_COMMENT_COLUMN - 2}}  # {meaning.render(language)}".rstrip()
    if "\n" in code or len(beside) > _WIDTH:
        return [*_comment(meaning, language), code]
    return [beside]


def _comment(text: Text, language: Language) -> list[str]:
    return [
        "## " + line for line in wrap(text.render(language), _WIDTH - 3, break_on_hyphens=False)
    ]
