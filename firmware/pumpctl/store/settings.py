"""The station's settings: kept twice, so that either copy can mend the other."""

from pumpctl import const
from pumpctl.base.borrow import borrow
from pumpctl.store.saved import Saved

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from pumpctl.settings.declared import Settings

NETWORK = ("wifi", "mqtt")

_saved = Saved("settings")


def load() -> "Settings | None":
    """In today's shape. The files keep theirs, for the old firmware may yet be rolled back to."""
    copies = _saved.copies()
    if not copies:
        return None
    if copies[:1] != copies[1:]:
        _save_other_copy(copies[0])
    try:
        return borrow("pumpctl.settings.upgrade").upgraded(copies[0])
    except (ValueError, LookupError, TypeError):
        return None  # as when a newer release wrote them. They stay until `flash` brings others


def exist() -> bool:
    return bool(_saved.copies())


def save(settings: "Settings") -> None:
    _saved.save(settings)
    _save_other_copy(settings)


def _save_other_copy(settings: "Settings") -> None:
    try:
        _saved.save(settings)
    except OSError:
        pass  # one copy is enough to run on, and the next load tries again
