"""Write the stations' messages into PostgreSQL. Any number of writers store each event once."""

from typing import Any

import psycopg

from wetwell.base.errors import InputError
from wetwell.language.text import Text
from wetwell.monitor.sink import Interrupted, Message, Warner
from wetwell.record.messages import Event, Malformed, State, check, decode, station_id

FORMAT = 1
_SCHEMA = f"""
SELECT pg_advisory_xact_lock(hashtext('wetwell'));
CREATE TABLE IF NOT EXISTS wetwell_format AS SELECT {FORMAT} AS version;
CREATE TABLE IF NOT EXISTS events (
    station text, epoch text, seq bigint, time timestamptz, body jsonb,
    PRIMARY KEY (station, epoch, seq)
);
CREATE TABLE IF NOT EXISTS states (
    station text, time timestamptz, body jsonb,
    PRIMARY KEY (station, time)
);
CREATE OR REPLACE VIEW gaps AS
    SELECT station, epoch, before + 1 AS first_seq, seq - 1 AS last_seq
    FROM (
        SELECT *, lag(seq, 1, 0::bigint) OVER (PARTITION BY station, epoch ORDER BY seq) AS before
        FROM events
    ) AS ordered
    WHERE seq > before + 1;
"""
_EVENT = """
INSERT INTO events VALUES (%s, %s, %s, to_timestamp(%s), %s::jsonb)
ON CONFLICT (station, epoch, seq) DO UPDATE SET time = excluded.time, body = excluded.body
WHERE events.time IS NULL AND excluded.time IS NOT NULL
"""
_STATE = """
INSERT INTO states VALUES (%s, coalesce(to_timestamp(%s), now()), %s::jsonb) ON CONFLICT DO NOTHING
"""


class PostgresSink:
    def __init__(self, address: str) -> None:
        """`address` may hold a password, so no message repeats it."""
        try:
            psycopg.conninfo.conninfo_to_dict(address)
        except psycopg.Error:
            raise InputError(Text("WETWELL_POSTGRES is no PostgreSQL connection string")) from None
        self._address = address
        self._connection: psycopg.Connection[Any] | None = None
        self._warner = Warner()

    def store(self, messages: list[Message]) -> None:
        events, states = self._rows(messages)
        try:
            connection = self._connection = self._connection or self._connect()
            with connection.transaction(), connection.cursor() as cursor:
                # In the order of their keys, or two writers could lock each other out.
                cursor.executemany(_EVENT, sorted(events, key=lambda row: row[:3]))
                cursor.executemany(_STATE, sorted(states, key=lambda row: (row[0], row[1] or 0)))
        except psycopg.Error as error:
            self.close()
            said = str(error).strip().partition("\n")[0]
            raise Interrupted(Text("cannot write to the database: {cause}", cause=said)) from None

    def _connect(self) -> psycopg.Connection[Any]:
        connection = psycopg.connect(self._address, autocommit=True, connect_timeout=10)
        with connection.transaction():
            connection.execute(_SCHEMA)
        ((found,),) = connection.execute("SELECT version FROM wetwell_format").fetchall()
        if found > FORMAT:
            connection.close()
            raise InputError(
                Text("{path} is from a newer wetwell. Upgrade wetwell", path="PostgreSQL")
            )
        return connection

    def close(self) -> None:
        if self._connection:
            self._connection.close()
        self._connection = None

    def _rows(self, messages: list[Message]) -> tuple[list[Any], list[Any]]:
        events, states = [], []
        for message in (each for each in messages if each.payload and each.kind != "availability"):
            try:
                station, fields = station_id(message.station), decode(message.payload)
                if b"\\u0000" in message.payload:
                    raise Malformed("PostgreSQL cannot hold the character NUL")
                if message.kind == "event":
                    event, body = check(Event, station, fields)
                    events.append((station, event.epoch, event.seq, event.time, body))
                else:
                    state, body = check(State, station, fields)
                    if state.time or message.arrival == "live":
                        states.append((station, state.time, body))
            except Malformed as fault:
                self._warner.refused(message, fault)
        return events, states
