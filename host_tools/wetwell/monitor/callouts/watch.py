"""The calls that only the monitor can raise, and the heartbeat that lets another watch it."""

import logging
import sqlite3
from http.client import HTTPException
from urllib.request import urlopen

from wetwell import database
from wetwell.monitor.calls import NOT_RECORDING, OUT_OF_CONTACT, open_call
from wetwell.text import Text

SILENT_S = 180  # three states missed
LOST_S = 60  # a restart, or a short fault of the link, takes less
HEARTBEAT_S = 60

log = logging.getLogger(__name__)


class Watch:
    def __init__(self, now: float) -> None:
        self._is_recording, self._since = True, now

    def take_turn(self, db: sqlite3.Connection, is_recording: bool, now: float) -> None:
        """While the monitor is deaf, and just after, silence says nothing of a station."""
        if is_recording != self._is_recording:
            self._is_recording, self._since = is_recording, now
        lasted_s = now - self._since
        query = "SELECT station, alarm FROM calls WHERE active AND alarm IN (?, ?)"
        before = set(db.execute(query, (OUT_OF_CONTACT, NOT_RECORDING)))
        if is_recording:
            silent = {(station, OUT_OF_CONTACT) for station in _silent(db, now)}
            lost = {(station, OUT_OF_CONTACT) for station in _lost(db, now)}
            wanted = lost | (silent if lasted_s >= SILENT_S else silent & before)
        else:
            wanted = before | ({("", NOT_RECORDING)} if lasted_s >= LOST_S else set())
        if wanted != before:
            with database.transaction(db):
                for station, alarm in sorted(wanted - before):
                    open_call(db, station, alarm, now)
                ended = (
                    "UPDATE calls SET active = 0, acknowledged = 1 WHERE station = ? AND alarm = ?"
                )
                db.executemany(ended, before - wanted)


def _silent(db: sqlite3.Connection, now: float) -> list[str]:
    query = "SELECT station FROM stations WHERE last_contact < ?"
    return [station for (station,) in db.execute(query, [now - SILENT_S])]


def _lost(db: sqlite3.Connection, now: float) -> list[str]:
    query = "SELECT station FROM stations WHERE lost_at < ?"
    return [station for (station,) in db.execute(query, [now - LOST_S])]


def beat(url: str) -> bool:
    try:
        with urlopen(url, timeout=10):
            return True
    except (OSError, ValueError, HTTPException):
        log.warning(Text("The heartbeat did not get through."))
        return False
