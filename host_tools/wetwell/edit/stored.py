"""The file on disk, which someone else may change while the form is open."""

import codecs
import threading
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path
from typing import Any

from wetwell.base.files import write_text
from wetwell.language.text import Text
from wetwell.station import Problem, StationError, reading
from wetwell.station.loading import check_format, password_problems
from wetwell.station.problems import Refusal

ABSENT = "absent"  # the revision of a file that is not there


@dataclass
class StoredFile:
    path: Path
    _saving: threading.Lock = field(default_factory=threading.Lock)

    def open(self) -> tuple[str | None, str]:
        """The file's text, if it has any, and its revision.

        Raises InputError for what a form cannot mend, or must not show.
        """
        try:
            content = self._content()
            text = reading.decode(content or b"")
            document: dict[str, Any] = reading.parse_toml(text)
            if document:
                check_format(document)
        except Refusal as refusal:
            raise StationError(str(self.path), [Problem("", refusal.message)]) from None
        if passwords := list(password_problems(document)):
            raise StationError(str(self.path), passwords)
        return text if text.strip() else None, _revision(content)

    def save(self, text: str, revision: str) -> str:
        """Write UTF-8 over that revision and no other, keeping its BOM and line endings."""
        with self._saving:
            content = self._content()
            if _revision(content) != revision:
                raise Refusal(
                    Text(
                        "Not saved: the file has been changed elsewhere. Download your version to"
                        " keep it, or discard it to see the other."
                    )
                )
            if b"\r\n" in (content or b"").replace(b"\0", b""):
                text = text.replace("\n", "\r\n")
            if content and content.startswith(codecs.BOM_UTF8):
                text = "\ufeff" + text
            write_text(self.path, text)
            return _revision(text.encode())

    def _content(self) -> bytes | None:
        return reading.read_bytes(self.path) if self.path.exists() else None


def _revision(content: bytes | None) -> str:
    return ABSENT if content is None else sha256(content).hexdigest()
