"""What the commands that change one station in the monitor's record share."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

DbOption = Annotated[Path, typer.Option("--db", metavar="FILE", help="The monitor's record.")]
IdArgument = Annotated[str, typer.Argument(metavar="ID", help="The station's id.")]


@contextmanager
def changing(db: Path, station: str | None) -> Iterator[sqlite3.Connection]:
    """The monitor may be running."""
    from wetwell.record import database, history

    with database.reading(db) as record:
        history.station_ids(record, station)
    with database.writing(db) as record, database.transaction(record):
        yield record
