"""Write a user's file whole or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from wetwell.base.errors import InputError
from wetwell.language.text import Text


@contextmanager
def replacing(path: Path, encoding: str = "utf-8") -> Iterator[TextIO]:
    """Give a text file that takes the place of `path` once it is complete."""
    try:
        if path.exists() and not path.is_file():  # a pipe or a device cannot be renamed over
            with path.open("w", encoding=encoding, newline="") as file:
                yield file
            return
        target = path.resolve()
        draft = target.with_name(f".{target.name}.{os.getpid()}.tmp")
        try:
            with draft.open("w", encoding=encoding, newline="") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            Text("cannot write {path}: {error}", path=path, error=error.strerror or error)
        ) from error


def write_text(path: Path, text: str) -> None:
    with replacing(path) as file:
        file.write(text)
