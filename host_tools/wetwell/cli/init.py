"""`wetwell init`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from wetwell.base.errors import InputError
from wetwell.language.speech import say, written
from wetwell.language.text import Text


def init(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The station file to write.")],
    like: Annotated[
        str, typer.Option("--like", metavar="EXAMPLE", help="The example to start from.")
    ] = "sewage",
) -> None:
    """Write a commented station file to fill in.

    Example: wetwell init riverside.toml --like existing
    """
    from wetwell.base.files import write_text
    from wetwell.station.starter import commented

    text = commented(file, like, written("en"))
    if os.path.lexists(file):
        raise InputError(
            Text("{file} already exists. Choose another name, or remove it first", file=file)
        )
    write_text(file, text)
    argument = f'"{file}"' if " " in str(file) else file
    say(
        Text(
            "Wrote {file}. Fill it in, then run: wetwell design {argument}",
            file=file,
            argument=argument,
        )
    )
