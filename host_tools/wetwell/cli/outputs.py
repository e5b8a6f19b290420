"""Refuse an output file before the work that fills it begins."""

import os
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from wetwell.base.errors import InputError
from wetwell.language.text import Text

if TYPE_CHECKING:
    from wetwell.station import Station


def check_outputs(
    station: "Station | None", outputs: dict[str, Path | None], *inputs: Path | None
) -> None:
    """`outputs` has the path that each option names, if it was given."""
    taken = {Text("the station file"): station.path} if station else {}
    if station and station.board.profile.lower().endswith(".toml"):
        taken[Text("the board's profile")] = station.resolve(station.board.profile)
    taken |= {Text("the input file {name}", name=path.name): path for path in inputs if path}
    for option, path in outputs.items():
        if path is None:
            continue
        try:
            for role, other in taken.items():
                if _same_file(path, other):
                    raise InputError(
                        Text(
                            "{option}: {path} is {role}. Give another name",
                            option=option,
                            path=path,
                            role=role,
                        )
                    )
            _try_writing(option, path)
        except OSError as error:
            raise InputError(
                Text(
                    "{option}: cannot write {path}: {error}",
                    option=option,
                    path=path,
                    error=error.strerror,
                )
            ) from None
        taken[Text("the file of {option}", option=option)] = path


def _same_file(one: Path, other: Path) -> bool:
    if one.exists() and other.exists():
        return one.is_file() and one.samefile(other)
    return os.path.realpath(one) == os.path.realpath(other)


def _try_writing(option: str, path: Path) -> None:
    if path.is_dir():
        raise InputError(
            Text("{option}: {path} is a folder. Name a file", option=option, path=path)
        )
    if path.exists() and not os.access(path, os.W_OK):
        raise InputError(Text("{option}: {path} is read-only", option=option, path=path))
    if path.is_file() or not path.exists():
        tempfile.TemporaryFile(dir=Path(os.path.realpath(path)).parent).close()
