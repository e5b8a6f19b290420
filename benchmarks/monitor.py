"""One monitor under 1,000 stations, and a station's page with a million events behind it."""

import json
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.request import urlopen

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion
from playwright.sync_api import sync_playwright

from wetwell import processes
from wetwell.broker import HOST, Broker
from wetwell.monitor import database, store
from wetwell.monitor.service import broker_config

STATIONS = 1000
LIVE_S = 30
BACKLOG_ROUNDS = 50
MILLION = 1_000_000
EVENT_EVERY_S = 150  # two pumps, each at 6 starts an hour
SETPOINTS = {"low_m": 0.4, "stop_m": [0.5, 0.5], "start_m": [1.3, 1.5], "min_cycle_s": 600}

Figure = tuple[str, float, str, float]  # name, value, ">=" or "<=", target


def event(station: str, seq: int, when: float) -> dict[str, Any]:
    head = {"station": station, "epoch": "9f3a61c2", "seq": seq, "time": int(when)}
    head |= {"uptime_s": seq * EVENT_EVERY_S, "pump": (seq - 1) // 2 % 2 + 1, "reason": "level"}
    if seq % 2:
        return head | {"type": "start", "level_m": 1.3, "starts": seq // 4}
    return head | {"type": "stop", "level_m": 0.5, "run_s": EVENT_EVERY_S, "pumped_m3": 3.0}


def state(station: str, when: float) -> dict[str, Any]:
    pumps = [{"running": False, "starts": 5, "run_s": 750, "state": "ready"}] * 2
    level = 0.5 + when % 7 / 10
    head = {"station": station, "time": int(when), "level_m": level}
    return head | {"pumps": pumps, "alarms": [], "setpoints": SETPOINTS}


@contextmanager
def monitor(broker: Broker, db: Path) -> Iterator[str]:
    command = [sys.executable, "-m", "wetwell", "monitor", "--host", HOST, "--http", "0"]
    command += ["--port", str(broker.port), "--db", str(db)]
    process = processes.spawn(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    try:
        assert process.stdout
        yield process.stdout.readline().decode().split()[-1]
    finally:
        processes.end(process)


def publish_round(boards: dict[str, Client], seq: int, seconds: float) -> None:
    """An event from each station, spread over `seconds`, and a state from one in sixty."""
    began = time.monotonic()
    for place, (station, board) in enumerate(boards.items()):
        time.sleep(max(0, began + seconds * place / len(boards) - time.monotonic()))
        while board.want_write():
            board.loop_write()
        board.loop_read()
        board.publish(f"wetwell/{station}/event", json.dumps(event(station, seq, time.time())), 1)
        if (place + seq) % 60 == 1 or seq == 1:
            board.publish(f"wetwell/{station}/state", json.dumps(state(station, time.time())))


def stored(db: Path, expected: int) -> int:
    """Wait for that many events, for as long as more keep coming."""
    count, progress = 0, time.monotonic()
    while count < expected and time.monotonic() - progress < 10:
        time.sleep(0.1)
        with database.reading(db) as record:
            before, (count,) = count, record.execute("SELECT count(*) FROM events").fetchone()
        progress = time.monotonic() if count > before else progress
    return count


def fleet(broker: Broker, db: Path) -> Iterator[Figure]:
    boards = {f"s{n}": Client(CallbackAPIVersion.VERSION2, f"s{n}") for n in range(STATIONS)}
    for board in boards.values():
        board.max_inflight_messages = 0
        board.connect(HOST, broker.port, keepalive=600)
    with monitor(broker, db) as url:
        began = time.monotonic()
        for seq in range(1, LIVE_S + 1):
            publish_round(boards, seq, 0.95)  # a little faster than the target
        ended = time.monotonic()
        count = stored(db, LIVE_S * STATIONS)
        yield "live: events stored a second", count / (time.monotonic() - began), ">=", 1000
        yield "live: seconds behind at the end", time.monotonic() - ended, "<=", 1
        began = time.monotonic()
        urlopen(url).read()
        yield "seconds to list 1,000 stations", time.monotonic() - began, "<=", 1

    for seq in range(LIVE_S + 1, LIVE_S + BACKLOG_ROUNDS + 1):
        publish_round(boards, seq, 0)
    sent, began = (LIVE_S + BACKLOG_ROUNDS) * STATIONS, time.monotonic()
    with monitor(broker, db):
        total = stored(db, sent)
        yield (
            "backlog: events stored a second",
            (total - count) / (time.monotonic() - began),
            ">=",
            1000,
        )
    yield "events lost", sent - total, "<=", 0


def station_page(broker: Broker, db: Path) -> Iterator[Figure]:
    """The slow case: all the events are one station's, with a month of its states."""
    now = time.time()
    ago = range(MILLION - 1, -1, -1)
    store.store_journal(db, (event("busy", MILLION - n, now - n * EVENT_EVERY_S) for n in ago))
    with database.writing(db) as record, database.transaction(record):
        for when in range(int(now) - 30 * 86_400, int(now), 60):
            store.store_state(record, "busy", state("busy", when), when)
    print(f"A million events take {db.stat().st_size / 1e6:.0f} MB.")
    with monitor(broker, db) as url, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(url)
        for name, hours in (("a day", 24), ("30 days", 720)):
            began = time.monotonic()
            page.goto(f"{url}station/busy?hours={hours}")
            seconds = time.monotonic() - began
            starts = "".join(filter(str.isdigit, page.inner_text("#totals td.n")))
            assert abs(int(starts) - 6 * hours) <= 1
            yield f"seconds to open {name} in a browser", seconds, "<=", 1


def main() -> int:
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most_files, 4096), most_files))
    missed = False
    for measure in (fleet, station_page):
        with tempfile.TemporaryDirectory() as folder:
            config = f"allow_anonymous true\n{broker_config(Path(folder))}"
            with Broker(Path(folder), config) as broker:
                for name, value, side, target in measure(broker, Path(folder, "record.db")):
                    met = value >= target if side == ">=" else value <= target
                    verdict = "ok" if met else "MISSED"
                    print(f"{name:40} {value:9.2f}  target {side} {target}  {verdict}")
                    missed |= not met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
