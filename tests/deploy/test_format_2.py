"""A board of the second release, cda1c77, with the settings that its own tools made."""

import json
import threading
from contextlib import contextmanager, suppress

import pytest

from support.board import SECOND_RELEASE, Board, bundle, released_bundle
from support.command import call, wait_for
from support.plants import of_type
from support.remote import Cut, cut_at, put_on_trial, update, write_station
from wetwell.base.errors import WetwellError
from wetwell.deploy import repl
from wetwell.deploy.console import Console
from wetwell.deploy.remote import keys
from wetwell.station import load


@contextmanager
def second_release(tmp_path, broker):
    """It is calibrated to read 30 mm higher, and pump 1 has run once."""
    file = write_station(tmp_path / "vila.toml", broker.port)
    settings = json.loads((SECOND_RELEASE / "settings.json").read_text("utf-8"))
    settings["mqtt"]["port"] = broker.port
    with Board(tmp_path / "board", load(file), "0 L/s", start_level="1.55 m").running() as board:
        repl.install(board.tty, released_bundle(SECOND_RELEASE), "", lambda *_: None)
        board.reboot()
        with Console(board.tty) as console:
            console.send_settings(settings)
            board.run_to(200).ask("status")
            keys.provide(console, "vila")
        call("calibrate", "0.73 m", "--port", board.tty)
        before, board.speed = board.journal(), 60
        yield file, board
        status = board.status()
        assert board.ask("hello")["build"] == bundle().build
        assert status["level_m"] == pytest.approx(board.site.well.level() + 0.03, abs=0.003)
        assert status["pumps"][0]["starts"] >= 1
        assert status["pumps"][0]["run_s"] >= 0.85 * 5 / 0.025 - 1
        assert of_type(before, "stop") and board.journal()[: len(before)] == before
        call("flash", file, "--remote", "--check")


@pytest.mark.slow
def test_it_is_updated_over_usb(tmp_path, broker):
    with second_release(tmp_path, broker) as (file, board):
        said = call("flash", file, "--port", board.tty).stdout
        assert "firmware: 0.1.0" in said and "control." not in said


@pytest.mark.slow
def test_it_is_updated_from_afar_with_the_power_cut_at_every_stage(tmp_path, broker, monkeypatch):
    monkeypatch.setattr("wetwell.deploy.remote.channel.REPEAT_S", 0.4)
    with second_release(tmp_path, broker) as (file, board):
        for share in (0, 0.5, 0.97):
            with pytest.raises(Cut):
                update(file, bundle(), cut_at(share))
            board.reboot()
        put_on_trial(board, file, bundle())
        board.reboot()
        assert board.ask("hello")["cause"] == "rolled_back"
        done = threading.Event()

        def keep_cutting():
            """In the last pieces, the switch and the trial's first writes."""
            for writes in range(1, 50, 4):
                board.flash.writes_until_power_cut = writes
                while board.flash.writes_until_power_cut is not None and not done.wait(0.01):
                    pass

        (cutter := threading.Thread(target=keep_cutting, daemon=True)).start()
        board.scan_ms, board.speed = 1000, 600  # no pump is needed, so the trial takes 30 minutes
        while not ((hello := board.ask("hello"))["healthy"] and hello["build"] == bundle().build):
            with suppress(WetwellError):
                update(file, bundle())
        done.set()
        cutter.join()
        board.flash.writes_until_power_cut, board.scan_ms, board.speed = None, 0, 20
        assert "firmware: " in call("flash", file, "--port", board.tty).stdout  # for its stubs
        wait_for(lambda: board.status()["link"] == "up")
