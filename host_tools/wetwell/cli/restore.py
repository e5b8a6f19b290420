"""`wetwell restore`."""

from pathlib import Path
from typing import Annotated

import typer

from wetwell.base.errors import InputError
from wetwell.cli.backup import RecordOption, from_record
from wetwell.cli.port import PortOption, connect
from wetwell.language import speech
from wetwell.language.text import Text


def restore(
    file: Annotated[Path | None, typer.Argument(metavar="FILE", help="A backup.")] = None,
    port: PortOption = None,
    db: RecordOption = None,
) -> None:
    """Give a new board the counters and calibration of the old one. Flash it first.

    The board needs no restart. What the new board has counted meanwhile is kept.

    Example: wetwell restore riverside.json --port COM3
    """
    from wetwell.deploy import backup as backups

    if bool(file) == bool(db):
        raise InputError(Text("give a backup file, or --db"))
    saved = backups.read(file) if file else None
    with connect(port) as console:
        status = console.status()
        if db:
            saved = from_record(db, status["station"], but_epoch=status["epoch"])
        assert saved
        speech.say(*backups.restore(console, saved))
