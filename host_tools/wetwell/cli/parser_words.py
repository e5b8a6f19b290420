"""Help, and the argument parser's own messages, in the command's language."""

import io
import re
import sys
from collections.abc import Iterator
from contextlib import redirect_stderr, redirect_stdout
from typing import Any

from wetwell.language.text import Language, Text, catalogue, recognised

# Typer has no translations. Its help and usage hold nothing that a user has typed.
_IN_HELP = (
    Text("Usage:"),
    Text("Options:"),
    Text("Arguments:"),
    Text("Show this message and exit."),
    Text("[required]"),
    Text("[default:"),
    Text("[OPTIONS]"),
    Text("COMMAND [ARGS]"),
    Text("Try '"),
    Text("' for help."),
)
_ERRORS = (
    Text("Missing argument {name}."),
    Text("Missing option {name}."),
    Text("Missing command."),
    Text("No such option: {typed} (Possible options: {names})"),
    Text("No such option: {typed}"),
    Text("No such command {typed}. Did you mean {names}?"),
    Text("No such command {typed}."),
    Text("Option {name} requires an argument."),
    Text("Option {name} does not take a value."),
    Text("Got unexpected extra argument(s) ({typed})"),
    Text(
        "Invalid value for {name}: Input should be a valid number,"
        " unable to parse string as a number"
    ),
    Text(
        "Invalid value for {name}: Input should be a valid integer,"
        " unable to parse string as an integer"
    ),
    Text("Invalid value for {name}: Input should be greater than or equal to {least}"),
    Text("Invalid value for {name}: Input should be less than or equal to {most}"),
    Text("Invalid value for {name}: Value error, {typed} is not one of {names}."),
    Text("Invalid value for {name}: {why}"),
)


def helped_parts(group: Any) -> Iterator[Any]:
    """Each command and option that has a help text."""
    for command in (group, *group.commands.values()):
        yield from (part for part in (command, *command.params) if getattr(part, "help", None))


def paragraphs(help_text: str) -> list[str]:
    return [" ".join(part.split()).removeprefix("Example: ") for part in help_text.split("\n\n")]


def _translate_help(group: Any, language: Language) -> None:
    """Paragraph by paragraph. An example stays as it is."""
    for part in helped_parts(group):
        part.help = "\n\n".join(
            Text("Example: {command}", command=text).render(language)
            if text.startswith("wetwell ")
            else catalogue(language).gettext(text)
            for text in paragraphs(part.help)
        )


def _translated(output: str, language: Language) -> str:
    usage, _, error = output.partition("Error: ")
    for phrase in _IN_HELP:
        pattern = r"\s+".join(map(re.escape, phrase.template.split()))
        usage = re.sub(pattern, phrase.render(language), usage)
    if not error:
        return usage
    said = Text("Error: {error}", error=recognised(error.strip(), _ERRORS))
    return f"{usage}{said.render(language)}\n"


class _Parsed(Exception):
    """The arguments are sound."""


def _stop_there(**_: object) -> None:
    raise _Parsed


def check_arguments(group: Any, language: Language) -> None:
    """Parse them and run nothing. Where the parser would print and exit, this does, translated."""
    _translate_help(group, language)
    for command in group.commands.values():
        command.callback = _stop_there
    out, err = io.StringIO(), io.StringIO()
    try:
        with redirect_stdout(out), redirect_stderr(err):
            group(prog_name="wetwell")
    except _Parsed:
        pass
    finally:
        sys.stdout.write(_translated(out.getvalue(), language))
        sys.stderr.write(_translated(err.getvalue(), language))
