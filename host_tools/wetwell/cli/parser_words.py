"""Help, and the argument parser's own messages, in the command's language."""

import io
import re
import sys
from collections.abc import Iterator
from contextlib import redirect_stderr, redirect_stdout
from typing import Any

from wetwell.language.text import Language, Text, catalogue

_PHRASES = (
    Text("Usage:"),
    Text("Options:"),
    Text("Arguments:"),
    Text("Error:"),
    Text("Show this message and exit."),
    Text("[required]"),
    Text("[default:"),
    Text("[OPTIONS]"),
    Text("COMMAND [ARGS]"),
    Text("Try '"),
    Text("' for help."),
    Text("Missing argument"),
    Text("Missing option"),
    Text("Missing command."),
    Text("No such option"),
    Text("No such command"),
    Text("Possible options:"),
    Text("Did you mean"),
    Text("Invalid value for"),
    Text("is not a valid"),
    Text("is not in the range"),
    Text("is not one of"),
    Text("requires an argument"),
    Text("Got unexpected extra"),
    Text("Aborted"),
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
            else catalogue(language).get(text, text)
            for text in paragraphs(part.help)
        )


def _translated(output: str, language: Language) -> str:
    for phrase in _PHRASES:
        pattern = r"\s+".join(map(re.escape, phrase.template.split()))
        output = re.sub(pattern, phrase.render(language), output)
    return output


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
