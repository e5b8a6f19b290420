"""How each station stands now, and the order in which they need someone."""

import sqlite3
import unicodedata
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from wetwell.language import wording
from wetwell.language.alarm_guide import severity
from wetwell.monitor.callouts.watch import SILENT_S
from wetwell.record import history
from wetwell.record.calls import OUT_OF_CONTACT, Call, all_calls, calls_of
from wetwell.record.messages import State
from wetwell.record.store import latest_state

CARDS_ON_A_PAGE = 200
WRONG_CLOCK_S = 300
_CONTACT = "online, last_contact, read_at, retired_at"


class Contact(NamedTuple):
    online: int | None
    last_contact: float | None
    read_at: float | None
    retired_at: float | None

    def link(self, now: float) -> str:
        if self.retired_at:
            return "retired"
        if self.online == 0:
            return "offline"
        if self.last_contact is None and self.online is None and self.read_at:
            return "usb"
        return "online" if now - (self.last_contact or 0) < SILENT_S else "silent"


def _needing_someone(calls: list[Call]) -> list[Call]:
    """The worst first. Being out of contact shows as the link."""
    kept = (c for c in calls if (c.active or not c.acknowledged) and c.alarm != OUT_OF_CONTACT)
    return sorted(kept, key=lambda call: (not call.active, -severity(call.alarm), call.number))


@dataclass
class Station:
    id: str
    state: State
    state_time: float | None
    contact: Contact
    link: str  # online, offline, silent, usb or retired
    calls: list[Call]
    gaps: list[history.Gap]
    clock_ahead_s: float | None  # only if that is far
    has_future_events: bool

    @property
    def name(self) -> str:
        return (self.state.name or self.id)[:100]

    @property
    def alarms(self) -> list[str]:
        return [call.alarm for call in self.calls if call.active]

    @property
    def to_explain(self) -> list[str]:
        away = [OUT_OF_CONTACT] if self.link in ("offline", "silent") else []
        return [*away, *(call.alarm for call in self.calls)]

    def is_over(self, alarm: str) -> bool:
        return alarm != OUT_OF_CONTACT and alarm not in self.alarms

    @property
    def missing(self) -> int:
        """Events that are merely on their way are left out."""
        gaps = () if self.link == "retired" else self.gaps
        return sum(gap.missing for gap in gaps if gap.until and not gap.dismissed)

    @property
    def pump_words(self) -> list[str]:
        pumps = enumerate(self.state.pumps, 1)
        return [wording.pump_condition(pump.word, number, self.alarms) for number, pump in pumps]


def station(db: sqlite3.Connection, id: str, now: float) -> Station | None:
    query = f"SELECT {_CONTACT}, clock_ahead_s FROM stations WHERE station = ?"
    if not (row := db.execute(query, [id]).fetchone()):
        return None
    contact, ahead_s = Contact(*row[:-1]), row[-1]
    (latest,) = db.execute("SELECT max(at) FROM events WHERE station = ?", [id]).fetchone()
    return Station(
        id,
        *latest_state(db, id),
        contact,
        contact.link(now),
        [] if contact.retired_at else _needing_someone(calls_of(db, id)),
        history.gaps(db, id),
        ahead_s if abs(ahead_s or 0) > WRONG_CLOCK_S else None,
        (latest or 0) > now + WRONG_CLOCK_S,
    )


@dataclass
class Fleet:
    shown: list[Station]
    has_more: bool
    count: int
    alarmed: int
    away: int
    retired: int


def sort_key(name: str) -> str:
    """Água comes before Bairro, as in a dictionary."""
    return "".join(
        c for c in unicodedata.normalize("NFKD", name.casefold()) if not unicodedata.combining(c)
    )


def fleet(db: sqlite3.Connection, now: float, page: int, search: str, retired: bool) -> Fleet:
    calls: dict[str, list[Call]] = defaultdict(list)
    for call in _needing_someone(all_calls(db)):
        calls[call.station].append(call)
    query = f"SELECT station, json_extract(state, '$.name'), {_CONTACT} FROM stations"
    rows = [(id, name or id, Contact(*rest).link(now)) for id, name, *rest in db.execute(query)]
    links = [link for *_, link in rows]

    def rank(row: tuple[str, str, str]) -> tuple[int, bool, str]:
        id, name, link = row
        gravest = max((severity(call.alarm) for call in calls.get(id, ())), default=-1)
        return -gravest, link not in ("offline", "silent"), sort_key(name)

    wanted = sort_key(search)
    listed = [row for row in rows if (row[2] == "retired") == retired]
    listed = [row for row in listed if not wanted or wanted in sort_key(f"{row[0]} {row[1]}")]
    first, end = page * CARDS_ON_A_PAGE, (page + 1) * CARDS_ON_A_PAGE
    shown = (station(db, id, now) for id, *_ in sorted(listed, key=rank)[first:end])
    return Fleet(
        list(filter(None, shown)),
        len(listed) > end,
        len(rows) - links.count("retired"),
        len(calls.keys() - {""}),
        links.count("offline") + links.count("silent"),
        links.count("retired"),
    )
