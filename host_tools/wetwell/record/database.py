"""The monitor's SQLite file: its tables, its format version, and how it is opened."""

import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from wetwell.base.errors import InputError, WetwellError
from wetwell.language.text import Text

APPLICATION_ID = 0x57455457  # "WETW"
FORMAT = 2
BUSY_TIMEOUT_S = 20

_SCHEMA = (
    # Names the broker's session, so that each database gets every event.
    "CREATE TABLE identity (token TEXT NOT NULL)",
    """CREATE TABLE stations (
        station TEXT PRIMARY KEY,
        online INTEGER,        -- the broker's word: 1, 0, or NULL if it has said nothing
        last_contact REAL,
        state TEXT,            -- the latest state message
        state_time REAL
    ) WITHOUT ROWID""",
    """CREATE TABLE events (
        station TEXT NOT NULL,
        epoch TEXT NOT NULL,
        seq INTEGER NOT NULL,
        at REAL NOT NULL,      -- Unix time; with no time_source, only a place among its neighbours
        time_source TEXT,      -- 'board', 'uptime' or NULL
        uptime_s REAL,
        type TEXT NOT NULL,
        pump INTEGER,
        alarm TEXT,
        level_m REAL,
        run_s REAL,
        pumped_m3 REAL,
        received REAL NOT NULL,
        body TEXT NOT NULL,    -- the whole message
        PRIMARY KEY (station, epoch, seq)
    ) WITHOUT ROWID""",
    "CREATE INDEX events_by_time ON events (station, at)",
    """CREATE TABLE gaps (
        station TEXT NOT NULL,
        epoch TEXT NOT NULL,
        first_seq INTEGER NOT NULL,
        last_seq INTEGER NOT NULL,
        PRIMARY KEY (station, epoch, first_seq)
    ) WITHOUT ROWID""",
    """CREATE TABLE levels (
        station TEXT NOT NULL,
        time INTEGER NOT NULL,
        level_m REAL,
        PRIMARY KEY (station, time)
    ) WITHOUT ROWID""",
    """CREATE TABLE refusals (
        number INTEGER PRIMARY KEY,
        time REAL NOT NULL,
        topic TEXT NOT NULL,
        cause TEXT NOT NULL,
        payload BLOB NOT NULL  -- its beginning
    )""",
)
# For each later format: what leads to it from the one before.
_MIGRATIONS = {
    2: (
        "ALTER TABLE stations ADD epoch TEXT",  # of the state
        "ALTER TABLE stations ADD lost_at REAL",  # when the broker said offline
        "ALTER TABLE stations ADD read_at REAL",  # over USB
        "ALTER TABLE stations ADD clock_ahead_s REAL",
        "ALTER TABLE stations ADD retired_at REAL",
        "UPDATE stations SET epoch = json_extract(state, '$.epoch')",
        """UPDATE stations SET read_at = last_contact, last_contact = NULL
            WHERE online IS NULL AND json_type(state, '$.signals') IS NOT NULL""",
        """CREATE TABLE earlier_boards (
            station TEXT NOT NULL,
            epoch TEXT NOT NULL,
            state TEXT NOT NULL,   -- its last one, for `restore`
            replaced REAL NOT NULL,
            PRIMARY KEY (station, epoch)
        ) WITHOUT ROWID""",
        """CREATE TABLE dismissed (
            station TEXT NOT NULL,
            epoch TEXT NOT NULL,
            last_seq INTEGER NOT NULL,  -- nobody will fill the gaps up to here
            PRIMARY KEY (station, epoch)
        ) WITHOUT ROWID""",
        """CREATE TABLE calls (
            number INTEGER PRIMARY KEY AUTOINCREMENT,
            station TEXT NOT NULL,
            alarm TEXT NOT NULL,
            opened REAL NOT NULL,  -- by this PC's clock
            at REAL,               -- when it was last raised, by the board's
            epoch TEXT,
            seq INTEGER NOT NULL,
            uptime_s REAL,
            level_m REAL,
            count INTEGER NOT NULL,
            active INTEGER NOT NULL,
            acknowledged INTEGER NOT NULL,
            UNIQUE (station, alarm)
        )""",
        """CREATE TABLE told (
            call INTEGER NOT NULL,
            contact TEXT NOT NULL, -- a hash of its URL
            at REAL NOT NULL,
            PRIMARY KEY (call, contact)
        ) WITHOUT ROWID""",
        """CREATE TRIGGER forget_told AFTER DELETE ON calls
            BEGIN DELETE FROM told WHERE call = old.number; END""",
    ),
}


@contextmanager
def writing(path: Path) -> Iterator[sqlite3.Connection]:
    """Open the database, and create it if need be. Changes go inside `transaction`."""
    with _explained(path), closing(_connect(path, "mode=rwc")) as db:
        db.execute("PRAGMA synchronous = FULL")  # what is acknowledged must outlive a power cut
        if _is_blank(db):
            with transaction(db):
                if _is_blank(db):  # unless another process has just been here
                    _create(db)
        _check_format(db, path)
        _migrate(db)
        db.execute("PRAGMA journal_mode = WAL")  # readers and the writer do not wait for each other
        yield db


@contextmanager
def reading(path: Path) -> Iterator[sqlite3.Connection]:
    """One unchanging view of the database, even while a monitor writes to it."""
    if not path.is_file():
        raise InputError(
            Text("there is no database {path}. wetwell monitor --db creates one", path=path)
        )
    with _explained(path), closing(_connect_to_read(path)) as db:
        db.execute("BEGIN")
        _check_format(db, path)
        yield db


@contextmanager
def transaction(db: sqlite3.Connection) -> Iterator[None]:
    db.execute("BEGIN IMMEDIATE")
    with db:
        yield


@contextmanager
def sole_monitor(path: Path) -> Iterator[None]:
    """Two monitors on one database would take the broker's session from each other in turn."""
    lock = path.resolve().with_name(f"{path.resolve().name}-lock")
    # SQLite's lock works on every system, and ends with the process.
    with _explained(lock), closing(sqlite3.connect(lock, timeout=1)) as holder:
        try:
            holder.execute("PRAGMA journal_mode = OFF")
            holder.execute("BEGIN EXCLUSIVE")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            raise WetwellError(
                Text("another monitor is already recording into {path}", path=path)
            ) from error
        yield


def owns(path: Path, other: Path) -> bool:
    """Whether `other` is the database, or one of the files that SQLite keeps beside it."""
    parts = [Path(f"{path.resolve()}{ending}") for ending in ("", "-wal", "-shm", "-lock")]
    return other.exists() and any(part.exists() and part.samefile(other) for part in parts)


def _connect(path: Path, options: str) -> sqlite3.Connection:
    return sqlite3.connect(
        f"{path.resolve().as_uri()}?{options}",
        uri=True,
        timeout=BUSY_TIMEOUT_S,
        isolation_level=None,
        check_same_thread=False,
    )


def _connect_to_read(path: Path) -> sqlite3.Connection:
    db = _connect(path, "mode=rw")  # so that the last to leave can tidy the log away
    try:
        db.execute("PRAGMA user_version")
    except sqlite3.Error:
        db.close()
        if Path(f"{path.resolve()}-wal").exists():
            raise
        return _connect(path, "immutable=1")  # a copy in a folder that cannot be written
    return db


def _is_blank(db: sqlite3.Connection) -> bool:
    return not db.execute("SELECT 1 FROM sqlite_master").fetchone()


def _create(db: sqlite3.Connection) -> None:
    for statement in _SCHEMA:
        db.execute(statement)
    db.execute("INSERT INTO identity VALUES (?)", [secrets.token_hex(16)])
    db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    db.execute("PRAGMA user_version = 1")


def format_of(db: sqlite3.Connection) -> int:
    """One that is only read may still have an earlier format."""
    return int(db.execute("PRAGMA user_version").fetchone()[0])


def _migrate(db: sqlite3.Connection) -> None:
    if format_of(db) < FORMAT:
        with transaction(db):
            for version in range(format_of(db) + 1, FORMAT + 1):
                for statement in _MIGRATIONS[version]:
                    db.execute(statement)
                db.execute(f"PRAGMA user_version = {version}")


def _check_format(db: sqlite3.Connection, path: Path) -> None:
    if db.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise InputError(Text("{path} is not a wetwell database", path=path))
    if (found := format_of(db)) > FORMAT:
        raise InputError(
            Text(
                "{path} has format {found}, and this wetwell knows up to {format}. Upgrade wetwell",
                path=path,
                found=found,
                format=FORMAT,
            )
        )


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        code = getattr(error, "sqlite_errorcode", None)
        if code == sqlite3.SQLITE_NOTADB:
            raise InputError(Text("{path} is not a wetwell database", path=path)) from error
        if code == sqlite3.SQLITE_CANTOPEN:
            raise InputError(
                Text(
                    "cannot open {path}: it must be a file, in a folder that exists and can be"
                    " written",
                    path=path,
                )
            ) from error
        raise WetwellError(Text("{path}: {error}", path=path, error=error)) from error
