"""The option that names a board, for the commands that talk to one."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from wetwell.cli import speech
from wetwell.errors import InputError
from wetwell.text import Text

if TYPE_CHECKING:
    from wetwell.deploy.console import Console

PortOption = Annotated[
    str | None,
    typer.Option("--port", metavar="PORT", help="Such as COM3. By default the only board on USB."),
]


PumpArgument = Annotated[int, typer.Argument(metavar="PUMP", min=1, help="Its number, from 1.")]


def connect(port: str | None) -> "Console":
    from wetwell.deploy.console import Console
    from wetwell.deploy.ports import choose_port

    return Console(choose_port(port), on_language=speech.follow)


def check_pump(pump: int, status: dict[str, Any]) -> None:
    if pump > (last := len(status["pumps"])):
        raise InputError(
            Text("there is no pump {pump}: the last is pump {last}", pump=pump, last=last)
        )
