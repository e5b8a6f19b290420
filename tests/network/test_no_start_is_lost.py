"""From the relay to the database, while everything between them fails at random."""

import random
import signal
import subprocess
from collections import Counter

import pytest

from support.board import flashed
from support.command import WETWELL, wait_for, wetwell_json
from support.plants import station_of
from support.reports import query
from wetwell.base import processes
from wetwell.bench.broker import HOST, Broker
from wetwell.monitor.service import broker_config

MISHAPS = [
    "stop the broker",
    "kill the broker",
    "freeze the broker",
    "cut the power",
    "kill the monitor",
]


@pytest.mark.slow
def test_each_start_is_stored_exactly_once(tmp_path):
    chance, db = random.Random(7), tmp_path / "record.db"
    config = f"allow_anonymous true\n{broker_config(tmp_path)}autosave_interval 1"
    with Broker(tmp_path, config) as broker:
        command = [
            *WETWELL,
            "monitor",
            "--host",
            HOST,
            "--port",
            str(broker.port),
            "--db",
            db,
            "--http",
            "0",
        ]
        monitor = processes.spawn(command, stdout=subprocess.DEVNULL)
        saved = tmp_path / "mosquitto.db"
        wait_for(lambda: saved.exists() and b"wetwell" in saved.read_bytes())
        station = station_of(
            control={"start": "0.9 m", "min_cycle": "1 min", "min_off": "10 s"},
            wifi={"ssid": "bench"},
            mqtt={"host": HOST, "port": broker.port},
        )
        with flashed(tmp_path / "board", station, "12.5 L/s") as board:
            for mishap in chance.sample(MISHAPS * 3, 3 * len(MISHAPS)):
                board.run_for(chance.uniform(50, 200))
                if mishap == "cut the power":
                    board.flash.writes_until_power_cut = chance.randrange(12)
                elif mishap == "kill the monitor":
                    monitor.kill()
                    board.run_for(200)
                    monitor = processes.spawn(command, stdout=subprocess.DEVNULL)
                elif mishap == "freeze the broker":
                    broker.process.send_signal(signal.SIGSTOP)
                    board.hurries_waits = True
                    board.run_for(200).hurries_waits = False
                    broker.process.send_signal(signal.SIGCONT)
                else:
                    broker.stop() if mishap == "stop the broker" else broker.process.kill()
                    board.run_for(200)
                    broker.start()
            board.run_for(400).panel.held = {"pump1_trip": False, "pump2_trip": False}
            seq = board.run_for(200).status()["seq"]
            wait_for(lambda: query(db, "SELECT count(*) FROM events")[0][0] >= seq)
            cuts, relays = (
                board.boots.count("power") - 1,
                Counter(s["pump"] for s in board.starts()),
            )
        processes.end(monitor)

    events = wetwell_json("history", "--db", db)["events"]
    assert sorted(event["seq"] for event in events) == list(range(1, len(events) + 1))
    stored = Counter(event["pump"] for event in events if event["type"] == "start")
    assert cuts >= 2 and relays.total() > 15
    assert relays <= stored
    assert (stored - relays).total() <= cuts
