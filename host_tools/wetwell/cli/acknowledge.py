"""`wetwell acknowledge`."""

from typing import Annotated

import typer

from wetwell.cli.record import DbOption, changing
from wetwell.language import speech
from wetwell.language.text import Text


def acknowledge(
    db: DbOption,
    station: Annotated[
        str | None,
        typer.Argument(
            metavar="[ID]", help="The station's id. With none, the monitor's own alarm."
        ),
    ] = None,
) -> None:
    """End the call-outs for a station's present alarms, without reaching its board.

    Example: wetwell acknowledge riverside --db stations.db
    """
    from wetwell.record import calls

    with changing(db, station) as record:
        count = calls.acknowledge(record, station or calls.THE_MONITOR)
    speech.say(Text("Alarms acknowledged: {count}", count=count))
