"""`wetwell acknowledge`."""

from wetwell.cli import speech
from wetwell.cli.record import DbOption, IdArgument, changing
from wetwell.text import Text


def acknowledge(station: IdArgument, db: DbOption) -> None:
    """End the call-outs for a station's present alarms, without reaching its board.

    Example: wetwell acknowledge riverside --db stations.db
    """
    from wetwell.monitor import calls

    with changing(db, station) as record:
        count = calls.acknowledge(record, station)
    speech.say(Text("Alarms acknowledged: {count}", count=count))
