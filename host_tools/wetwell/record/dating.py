"""Date an event that has no time from the uptime of another in the same boot.

A gap in seq may hide a boot, so a time is never carried across one.
"""

import sqlite3
from typing import NamedTuple

from wetwell.record.messages import State


class Mark(NamedTuple):
    """An event's place in time."""

    seq: int
    type: str
    uptime_s: float | None
    at: float
    time_source: str | None


def elapsed(earlier: Mark, later: Mark) -> float | None:
    """The seconds between two successive events, unless the board restarted."""
    if later.type == "boot" or earlier.uptime_s is None or later.uptime_s is None:
        return None
    return later.uptime_s - earlier.uptime_s if later.uptime_s >= earlier.uptime_s else None


def state_mark(state: State, time: float) -> Mark:
    """A state comes after the latest event that it names, and in the same boot."""
    return Mark(state.seq + 1, "state", state.uptime_s, time, "board")


def place(event: Mark, before: Mark | None, after: Mark | None) -> Mark:
    """Date an event from its neighbours. Failing that, put it as early as it can have been."""
    since = elapsed(before, event) if before else None
    if before and before.time_source and since is not None:
        return event._replace(at=before.at + since, time_source="uptime")
    if after and after.time_source and (until := elapsed(event, after)) is not None:
        return event._replace(at=after.at - until, time_source="uptime")
    at = event.at
    if before:
        earliest = before.at + ((event.uptime_s or 0) if since is None else since)
        at = max(before.at, min(earliest, at))
    return event._replace(at=min(at, after.at) if after else at)


class Journal:
    """The stored events of one station and epoch."""

    def __init__(self, db: sqlite3.Connection, station: str, epoch: str) -> None:
        self.db = db
        self.key = (station, epoch)

    def marks(self, first: int, last: int) -> dict[int, Mark]:
        rows = self.db.execute(
            "SELECT seq, type, uptime_s, at, time_source FROM events"
            " WHERE station = ? AND epoch = ? AND seq BETWEEN ? AND ?",
            (*self.key, first, last),
        )
        return {row[0]: Mark(*row) for row in rows}

    def last_seq(self) -> int:
        query = "SELECT max(seq) FROM events WHERE station = ? AND epoch = ?"
        return self.db.execute(query, self.key).fetchone()[0] or 0

    def move(self, mark: Mark) -> None:
        self.db.execute(
            "UPDATE events SET at = ?, time_source = ? WHERE station = ? AND epoch = ? AND seq = ?",
            (mark.at, mark.time_source, *self.key, mark.seq),
        )

    def spread(self, known: Mark, step: int) -> None:
        """Carry a time to the undated events before (step -1) or after (+1) a known one."""
        while True:
            seq = known.seq + step
            mark = self.marks(seq, seq).get(seq)
            if mark is None or mark.time_source:
                return
            known = place(mark, known, None) if step > 0 else place(mark, None, known)
            if known == mark:
                return
            self.move(known)
