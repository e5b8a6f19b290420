"""The calls that only the monitor can raise, and the heartbeat that lets another watch it."""

import logging
import sqlite3
from http.client import HTTPException
from urllib.request import urlopen

from wetwell.language.text import Text
from wetwell.record import database
from wetwell.record.calls import NOT_RECORDING, OUT_OF_CONTACT, THE_MONITOR, Call, open_call

SILENT_S = 180  # three states missed
LOST_S = 60  # a restart, or a short fault of the link, takes less
HEARTBEAT_S = 60

Alarms = set[tuple[str, str]]  # each with its station

log = logging.getLogger(__name__)


class Watch:
    def __init__(self, now: float) -> None:
        self._is_recording, self._since = True, now
        self.unsaved: list[Call] = []  # a full disk cannot hold the call that tells of it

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
            wanted = before | ({(THE_MONITOR, NOT_RECORDING)} if lasted_s >= LOST_S else set())
        try:
            if wanted != before:
                _save(db, wanted - before, before - wanted, now)
            self.unsaved = []
        except sqlite3.Error:
            if not self.unsaved:
                facts = now, now, None, 0, None, None, 1, True, False
                self.unsaved = [Call(-int(now), THE_MONITOR, NOT_RECORDING, *facts)]
            raise


def _save(db: sqlite3.Connection, begun: Alarms, ended: Alarms, now: float) -> None:
    with database.transaction(db):
        for station, alarm in sorted(begun):
            open_call(db, station, alarm, now)
        query = "UPDATE calls SET active = 0, acknowledged = 1 WHERE station = ? AND alarm = ?"
        db.executemany(query, ended)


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
