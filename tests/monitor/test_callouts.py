"""From an alarm to a real SMTP server and a real webhook."""

import os
import sqlite3
import subprocess
import time
from contextlib import suppress
from datetime import UTC, datetime
from urllib.request import urlopen

import pytest

from support.board import flashed
from support.command import WETWELL, call, wait_for, wetwell
from support.docs import documented
from support.inboxes import SECRET, mailbox, webhook
from support.plants import station_of
from support.reports import Reporter
from wetwell.base import processes
from wetwell.bench.broker import HOST
from wetwell.monitor.callouts.caller import Caller
from wetwell.monitor.callouts.rules import rules_of
from wetwell.monitor.callouts.watch import Watch
from wetwell.record import calls, database, store

MONDAY = int(datetime(2026, 1, 5, tzinfo=UTC).timestamp())
MINUTE, HOUR = 60, 3600


def start_monitor(broker, db, log, *inboxes):
    options = ["--host", HOST, "--port", str(broker.port), "--db", db, "--http", "0"]
    secrets = {
        "WETWELL_NOTIFY": " ".join(inbox.url for inbox in inboxes),
        "WETWELL_HEARTBEAT": inboxes[-1].heartbeat,
    }
    with log.open("a") as errors:
        process = processes.spawn(
            [*WETWELL, "monitor", *options],
            env=os.environ | secrets, stdout=subprocess.PIPE, stderr=errors, text=True,
        )  # fmt: skip
    process.url = process.stdout.readline().split()[-1]
    return process


@pytest.mark.parametrize("is_killed", [False, True])
def test_a_trip_on_the_bench_reaches_both_though_they_fail_at_first(
    broker, db, tmp_path, is_killed
):
    station = station_of(wifi={"ssid": "bench"}, mqtt={"host": HOST, "port": broker.port})
    refusals, log = 1000 if is_killed else 1, tmp_path / "log"
    with mailbox(refusals) as mail, webhook(refusals) as hook:
        monitor = start_monitor(broker, db, log, mail, hook)
        with flashed(tmp_path / "board", station, "1 L/s", "pump2.trip@60s") as board:
            wait_for(lambda: board.status()["link"] == "up")
            board.run_to(60)
            tripped = time.time()
            if is_killed:
                wait_for(lambda: b"Call-outs do not reach" in urlopen(monitor.url).read())
                wait_for(lambda: mail.refused and hook.refused)
                monitor.kill()
                monitor.wait()
                mail.refusals = hook.refusals = 0
                monitor = start_monitor(broker, db, log, mail, hook)
            wait_for(lambda: mail and hook)
        print(f"It took {max(mail.times + hook.times) - tripped:.1f} s")
        pages = urlopen(monitor.url).read() + urlopen(f"{monitor.url}station/plain").read()
        processes.end(monitor)
    for (message,) in (mail, hook):
        assert message.startswith("plain: Pump 2: tripped")
        assert all(part in message for part in ("Level: 0.7", "Time to spill:", "Check: "))
    assert mail.refused and hook.refused and hook.beats
    assert "Cannot reach" in log.read_text()
    assert SECRET.encode() not in pages + log.read_bytes() + db.read_bytes()


class Night:
    """A monitor's call-outs, on a clock that the test turns."""

    def __init__(self, record, rules):
        self.record, self.now, self.is_recording = record, MONDAY, True
        self.boards, self.tolerated = {}, ()
        self._watch = Watch(self.now)
        self._callers = [Caller(contact, UTC, self._watch) for contact in rules.contacts]

    def board(self, station="riverside"):
        return self.boards.setdefault(station, Reporter(MONDAY - HOUR, station))

    def event(self, type, station="riverside", **fields):
        event = self.board(station).event(self.now, type, **fields)
        store.store_event(self.record, station, event, self.now)

    def wait(self, seconds, step=1, reporting=True, **state):
        for _ in range(seconds // step):
            self.now += step
            for station, board in self.boards.items() if reporting else ():
                on = [c for c in calls.calls_of(self.record, station) if c.epoch]
                alarms = {
                    "alarms": [c.alarm for c in on if c.active],
                    "unacknowledged": [c.alarm for c in on if not c.acknowledged],
                }
                fields = board.state(self.now, name=station, **alarms, **state)
                store.store_state(self.record, station, fields, self.now)
            with suppress(*self.tolerated):
                self._watch.take_turn(self.record, self.is_recording, self.now)
            for caller in self._callers:
                with suppress(*self.tolerated):
                    caller.take_turn(self.record, self.now)


@pytest.fixture
def hook():
    with webhook() as inbox:
        yield inbox


@pytest.fixture
def night(db, tmp_path):
    with database.writing(db) as record:
        record.execute("PRAGMA synchronous = OFF")

        def with_rules(*contacts):
            path = tmp_path / "rules.toml"
            path.write_text(
                "".join(f'[[contact]]\nurl = "{to.url}"\n{keys}\n' for to, keys in contacts)
            )
            return Night(record, rules_of(path, "en"))

        yield with_rules


def test_150_chattering_alarms_give_at_most_3_messages(night, hook):
    night = night((hook, ""))
    for count in range(150):
        night.event("alarm", alarm=["high_level", "pump1_trip", "level_sensor"][count % 3])
        night.wait(4, 2)
        night.event("clear", alarm=["high_level", "pump1_trip", "level_sensor"][count % 3])
        night.wait(4, 2)
    assert 1 <= len(hook) <= 3
    assert all(name in "".join(hook) for name in ("High level", "tripped", "sensor"))


def test_reminders_and_a_second_contact_until_it_is_acknowledged(night, hook):
    with webhook() as chief:
        night = night((hook, 'remind = "20 min"'), (chief, 'after = "30 min"\nlanguage = "pt-BR"'))
        night.event("alarm", alarm="high_level")
        night.wait(29 * MINUTE, 10, spill_in_s=360)
        assert (len(hook), len(chief)) == (2, 0)
        assert "Time to spill: 6 min, if no pump starts" in hook[0]
        assert hook[1].startswith("Still not acknowledged")
        night.wait(2 * MINUTE, 10)
        assert "Nível: 810,92 m" in chief[0]
        night.event("command", command="acknowledge")
        night.wait(3 * HOUR, MINUTE)
        assert (len(hook), len(chief)) == (2, 1)


def test_a_contact_hears_only_of_its_severity_stations_and_hours(night, hook):
    night = night(
        (hook, 'severity = "major"\nstations = ["riverside"]\nhours = ["mon-fri 07:00-17:00"]')
    )
    night.event("alarm", alarm="pump1_seal")
    night.event("alarm", alarm="pump2_trip")
    night.event("alarm", "hilltop", alarm="overflow")
    night.wait(7 * HOUR - MINUTE, MINUTE)
    assert hook == []
    night.wait(3 * MINUTE, MINUTE)
    (message,) = hook
    assert "tripped" in message and "hilltop" not in message and "seal" not in message.lower()


def test_silence_is_an_alarm_and_a_broker_outage_is_one_for_all(night, hook):
    night = night((hook, 'remind = "off"'))
    for number in range(30):
        night.board(f"s{number}")
    night.wait(5 * MINUTE, MINUTE)
    night.is_recording = False
    night.wait(HOUR, 30, reporting=False)
    night.is_recording = True
    night.wait(50, 10, reporting=False)
    night.wait(10 * MINUTE, MINUTE)
    assert [message.splitlines()[0] for message in hook] == ["wetwell: Not recording"]
    del night.boards["s7"]
    night.wait(10 * MINUTE, MINUTE)
    assert len(hook) == 2 and hook[1].startswith("s7: Out of contact")
    assert "Level when last heard: 810.92 m. Time to spill: unknown" in hook[1]


def test_an_alarm_that_comes_again_much_later_is_told_again(night, hook):
    night = night((hook, 'remind = "off"'))
    for pause in (10 * MINUTE, 5 * HOUR, 10 * MINUTE):
        night.event("alarm", alarm="overflow")
        night.event("clear", alarm="overflow")
        night.wait(pause, MINUTE)
    assert len(hook) == 2


def test_a_flapping_link_is_told_once(night, hook):
    night = night((hook, ""))
    night.board()
    for _ in range(9):
        night.wait(MINUTE, 30)
        night.wait(5 * MINUTE, 30, reporting=False)
    assert len(hook) == 1


def test_a_database_that_cannot_be_written_is_told_once(night, hook):
    night = night((hook, ""))
    night.record.execute("PRAGMA query_only = ON")
    night.is_recording, night.tolerated = False, [sqlite3.Error]
    night.wait(50 * MINUTE, 30)
    assert [message.splitlines()[0] for message in hook] == ["wetwell: Not recording"]


def test_the_monitors_own_alarm_and_an_old_boards_can_be_acknowledged(night, hook, db):
    night = night((hook, ""))
    night.event("alarm", alarm="overflow")
    night.event("clear", alarm="overflow")
    night.event("command", command="acknowledge", epoch="0a0b0c0d", seq=1)
    night.is_recording = False
    night.wait(5 * MINUTE, 30, reporting=False)
    call("acknowledge", "--db", db)
    told = len(hook)
    night.wait(3 * HOUR, MINUTE, reporting=False)
    assert len(hook) == told > 0


def test_a_backlog_of_many_stations_is_one_digest(night, hook):
    night = night((hook, ""))
    for number in range(50):
        night.event("alarm", f"s{number}", alarm="overflow" if number == 49 else "pump1_seal")
    night.wait(10 * MINUTE, 30)
    (message,) = hook
    assert message.startswith("s49: Overflow, and 49 more") and "40 more stations" in message


def test_test_notify_tries_each_target_and_shows_no_url(hook):
    with mailbox(refusals=1) as mail:
        secrets = {"WETWELL_NOTIFY": f"{mail.url}, {hook.url}", "WETWELL_HEARTBEAT": hook.heartbeat}
        done = wetwell("monitor", "--test-notify", env=secrets, status=1)
    assert done.stdout.splitlines() == ["E-Mail 1: FAILED", "JSON 2: sent", "heartbeat: sent"]
    assert SECRET not in done.stderr and len(hook) == hook.beats == 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('[[contact]]\nurl = "nope://{0}"', "no URL that Apprise knows"),
        ("[[contact]]\nurl = json://localhost/{0}", "line 2 is not valid TOML"),
        ('[[contact]]\nurl = "json://localhost/{0}"\nseverity = "json://x/{0}"', "goes in url"),
        ('[[contact]]\nurls = "json://localhost/{0}"', "The keys here are url, name"),
        ('heartbeat = "{0}"', "must be an http or https URL"),
        ("format = 2", "format"),
    ],
)
def test_a_wrong_rules_file_is_explained_without_its_secret(tmp_path, text, cause):
    (tmp_path / "rules.toml").write_text(text.format(SECRET))
    said = call("monitor", "--notify", tmp_path / "rules.toml", "--test-notify", status=2).stderr
    assert cause in said and SECRET not in said


def test_the_rules_in_the_manual_are_read(tmp_path):
    (tmp_path / "rules.toml").write_text(documented("call-outs.md", "format = 1"), "utf-8")
    contacts = rules_of(tmp_path / "rules.toml", "en").contacts
    assert [(c.severity, c.after) for c in contacts] == [
        ("minor", 0),
        ("major", 0),
        ("critical", 1800),
    ]
