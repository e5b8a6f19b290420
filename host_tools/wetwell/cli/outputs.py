"""Refuse an output file before the work that fills it begins."""

import os
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from wetwell.base.errors import InputError

if TYPE_CHECKING:
    from wetwell.station import Station


def check_outputs(
    station: "Station | None", outputs: dict[str, Path | None], *inputs: Path | None
) -> None:
    """`outputs` has the path that each option names, if it was given."""
    taken = {"the station file": station.path} if station else {}
    if station and station.board.profile.lower().endswith(".toml"):
        taken["the board's profile"] = station.resolve(station.board.profile)
    taken |= {f"the input file {path.name}": path for path in inputs if path}
    for option, path in outputs.items():
        if path is None:
            continue
        try:
            for role, other in taken.items():
                if _same_file(path, other):
                    raise InputError(f"{option}: {path} is {role}. Give another name")
            _try_writing(option, path)
        except OSError as error:
            raise InputError(f"{option}: cannot write {path}: {error.strerror}") from None
        taken[f"the file of {option}"] = path


def _same_file(one: Path, other: Path) -> bool:
    if one.exists() and other.exists():
        return one.is_file() and one.samefile(other)
    return os.path.realpath(one) == os.path.realpath(other)


def _try_writing(option: str, path: Path) -> None:
    if path.is_dir():
        raise InputError(f"{option}: {path} is a folder. Name a file")
    if path.exists() and not os.access(path, os.W_OK):
        raise InputError(f"{option}: {path} is read-only")
    if path.is_file() or not path.exists():
        tempfile.TemporaryFile(dir=Path(os.path.realpath(path)).parent).close()
