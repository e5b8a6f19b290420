"""Change some keys of a station file for a command, and leave the rest of it as it is."""

from collections.abc import Collection
from typing import Any

import tomlkit

from wetwell.base.errors import InputError
from wetwell.edit import draft
from wetwell.edit.stored import StoredFile
from wetwell.edit.typed import BLANK
from wetwell.language.text import Text
from wetwell.station import EXAMPLES, Station, loads


def refuse_an_example(station: Station) -> None:
    if station.path in EXAMPLES.values():
        name = station.path.stem
        raise InputError(
            Text(
                "{name} is an example. Make your own with: wetwell init FILE --like {name}",
                name=name,
            )
        )


def rewrite(
    station: Station, keys: dict[str, Any], shared: Collection[str] = (), for_all: bool = False
) -> None:
    """`keys` has TOML values, or None to take a key out.

    In a file with stages they go to the station's own stage. The `shared` ones go to the whole
    station, and a stage keeps its own value. With `for_all`, all do, and no stage keeps its own.
    """
    refuse_an_example(station)
    file = StoredFile(station.path)
    text, revision = file.open()
    document = tomlkit.parse(text or "")
    stages = list(document.get("stage", ()))
    for key, value in keys.items():
        table, name = key.split(".")
        place: tuple[str | int, ...] = table, name
        if for_all:
            for stage in stages:
                stage.get(table, {}).pop(name, None)
        elif stages and key not in shared:
            place = "stage", list(station.source.stages).index(station.stage), table, name
        draft.assign(document, place, BLANK if value is None else value)
    changed = draft.tidied(document.as_string())
    loads(changed, station.path, station.stage)  # what would not load is not saved
    file.save(changed, revision)
