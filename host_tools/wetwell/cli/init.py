"""`wetwell init`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from wetwell.base.errors import InputError


def init(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The station file to write.")],
    like: Annotated[
        str, typer.Option("--like", metavar="EXAMPLE", help="The example to start from.")
    ] = "sewage",
    language: Annotated[
        str, typer.Option("--language", metavar="en|pt-BR", help="The language of the file.")
    ] = "en",
) -> None:
    """Write a commented station file to fill in.

    Example: wetwell init riverside.toml --like existing
    """
    from wetwell.base.files import write_text
    from wetwell.station.site import parse_language
    from wetwell.station.starter import commented

    text = commented(file, like, parse_language(language))
    if os.path.lexists(file):
        raise InputError(f"{file} already exists. Choose another name, or remove it first")
    write_text(file, text)
    argument = f'"{file}"' if " " in str(file) else file
    print(f"Wrote {file}. Fill it in, then run: wetwell design {argument}")
