"""Arguments and output that several commands share."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wetwell.cli import speech

if TYPE_CHECKING:
    from rich.console import Console

StationArgument = Annotated[
    str, typer.Argument(metavar="STATION", help="A station file, or the name of an example.")
]
StageOption = Annotated[
    str | None, typer.Option("--stage", metavar="NAME", help="The stage of construction.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
ReportOption = Annotated[
    Path | None, typer.Option("--report", metavar="FILE.html", help="Write a report to this file.")
]
LanguageOption = Annotated[
    str | None,
    typer.Option(
        "--language",
        metavar="en|pt-BR",
        envvar=speech.VARIABLE,
        show_envvar=False,
        help="By default the station file's language.",
    ),
]


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=2, allow_nan=False))


def terminal(stderr: bool = False) -> "Console":
    """Markup is off, so that brackets in a user's text stay text."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)
