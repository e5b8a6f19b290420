"""Resets, power cuts and a failing flash."""

from itertools import pairwise

import pytest

from support.board import Board, flashed
from support.command import wait_for
from support.micropython import on_micropython
from support.plants import of_type, station_of
from wetwell.bench.board import Bench

ACTIVE_LOW = {"profile": "esp32", "relays_active_low": True}
BOARDS = {
    "pico-w": {"profile": "pico-w"},
    "esp32": {"profile": "esp32"},
    "active-low": ACTIVE_LOW,
    "expander": {"profile": "kc868-a6"},
    "tca9554": {"profile": "waveshare-8di-8ro"},
}


@pytest.mark.parametrize("board_table", BOARDS.values(), ids=BOARDS)
def test_no_relay_is_on_from_reset_to_the_first_decision(tmp_path, board_table):
    with flashed(tmp_path, station_of(board=board_table), "0 L/s") as board:
        for how in (Bench.cut_power, Bench.starve_watchdog):
            board.reboot(how)
            board.run_for(30)
        assert board.relays() == []
        assert [e["cause"] for e in of_type(board.journal(), "boot")] == [
            "settings",
            "power",
            "watchdog",
        ]


@pytest.mark.parametrize("kind", ["esp32", "active-low", "expander", "tca9554"])
@pytest.mark.slow
def test_a_relay_that_outlives_the_watchdog_drops_though_the_import_fails(tmp_path, kind):
    with flashed(tmp_path, station_of(board=BOARDS[kind]), "25 L/s", start_level="1.6 m") as board:
        with board.at_repl() as execute:
            execute("open('/once', 'w').close()")
            execute(
                "os.rename('/a/pumpctl.mpy', '/a/real.mpy')\n"
                "f = open('/a/pumpctl.py', 'w')\n"
                "f.write('import os; os.remove(\"/once\"); from real import VERSION, __path__')\n"
                "f.close()"
            )
        assert board.run_for(15).site.relays
        board.reboot(Bench.starve_watchdog)
        board.run_for(0)
        wait_for(lambda: not board.site.relays, timeout=2)  # before the import, 3 s later
        board.speed = 100
        wait_for(lambda: len(board.boots) > 7)
        assert [change["on"] for change in board.relays()] == [True, False]


def test_a_reboot_after_every_cycle_keeps_the_rotation_and_min_cycle(tmp_path):
    station = station_of(
        control={"start": "0.8 m", "high": "2.5 m", "min_cycle": "3 min", "min_off": "5 s"}
    )
    with flashed(tmp_path, station, "10 L/s", speed=200) as board:
        for cycles in range(1, 5):
            board.speed = 200
            wait_for(lambda cycles=cycles: len(board.relays()) >= 2 * cycles)
            board.reboot()
        starts = board.starts()[:4]
    assert [start["pump"] for start in starts] == [1, 2, 1, 2]
    assert (
        min(later["t_s"] - first["t_s"] for first, later in zip(starts, starts[2:], strict=False))
        >= 180
    )


def test_power_returns_to_a_full_well(tmp_path):
    station = station_of(pumps={"duty": 2})
    with flashed(tmp_path, station, "20 L/s", "power.off@5s..400s") as board:
        board.run_to(450)
        assert [start["t_s"] for start in board.starts()] == pytest.approx([410, 415, 420], abs=1.5)


def test_a_pump_runs_on_across_the_wrap_of_the_ticks(tmp_path):
    """The bench's ticks wrap 300 s after a boot."""
    with flashed(tmp_path, station_of(), "15 L/s", start_level="1.47 m") as board:
        start, stop = board.run_to(450).relays()
        assert stop["t_s"] - start["t_s"] == pytest.approx(400, abs=5)
        assert board.status()["pumps"][0]["run_s"] == pytest.approx(400, abs=5)
        assert (board.longest_scan_gap_ms, board.boots) == (100, ["power", "reset"])


def test_a_brown_out_loop_never_restarts_a_motor_inside_its_limits(tmp_path):
    cuts = [f"power.off@{second}s..{second + 1}s" for second in range(12, 220, 13)]
    with flashed(tmp_path, station_of(), "0 L/s", *cuts, start_level="2.8 m") as board:
        changes = board.run_to(225).relays()
    for pump in (1, 2):
        own = [change for change in changes if change["pump"] == pump]
        rests = [start["t_s"] - stop["t_s"] for stop, start in pairwise(own) if start["on"]]
        assert rests
        assert min(rests) >= 45


@pytest.mark.parametrize("profile", ["pico-w", "esp32"])
def test_power_is_cut_at_every_write_of_a_start(tmp_path, profile):
    """The board boots with the old state or the new, and no relay closes unrecorded."""
    station, plant = station_of(board={"profile": profile}), {"start_level": "1.6 m"}
    with flashed(tmp_path, station, "25 L/s", **plant) as board:
        board.unplugged = True
    image = board.flash.path.read_bytes()
    outcomes = set()
    for writes in range(100):
        folder = tmp_path / str(writes)
        folder.mkdir()
        (folder / "flash.img").write_bytes(image)
        with Board(folder, station, "25 L/s", **plant).running() as board:
            board.run_to(5).flash.writes_until_power_cut = writes
            board.run_to(11)
            if len(board.boots) == 1:
                break
            starts = [pump["starts"] for pump in board.status()["pumps"]]
            journalled = len(of_type(board.journal(), "start"))
            assert len(board.starts()) <= journalled <= starts[0]
            assert board.status()["alarms"] == []
            outcomes.add(tuple(starts))
    assert outcomes == {(0, 0), (1, 0)}
    assert len(board.starts()) == 1


DAMAGE = {
    "missing": "os.remove(name)",
    "empty": "open(name, 'w').close()",
    "corrupt": "f = open(name, 'r+'); f.seek(f.read().index('1500')); f.write('14'); f.close()",
}


@pytest.mark.parametrize("damage", DAMAGE.values(), ids=DAMAGE)
def test_damaged_settings(tmp_path, damage):
    with flashed(tmp_path, station_of(board=ACTIVE_LOW), "0 L/s") as board:
        for name in ("/settings.0", "/settings.1"):
            with board.at_repl() as execute:
                execute(f"name = {name!r}\n{damage}")
            assert board.status()["setpoints"]["start_m"] == [1.5, 1.7]
        with board.at_repl() as execute:
            execute(f"for name in ('/settings.0', '/settings.1'): {damage}")
        assert board.run_for(20).status()["alarms"] == ["settings"]
        assert (board.relays(), board.panel.alarm_relay) == ([], False)
        assert board.set_up().status()["alarms"] == []


def test_a_failing_flash_never_holds_a_pump_back(tmp_path):
    with flashed(tmp_path, station_of(), "10 L/s", start_level="1.4 m") as board:
        board.flash.failing = True
        assert board.run_to(60).status()["alarms"] == ["storage"]
        assert [start["t_s"] for start in board.starts()] == pytest.approx([50], abs=2)
        board.flash.failing = False
        assert board.run_to(400).status()["alarms"] == []
        assert [event["seq"] for event in board.journal()] == [1, 2, 3]
        assert len(board.boots) == 2


@pytest.mark.slow
def test_an_esp32_with_a_full_journal_and_a_slow_flash(tmp_path):
    """0.2 ms for each read and 45 ms for each erase. 200 files of 170 events fill the journal."""
    station = station_of(board={"profile": "esp32"}, control={"min_cycle": "1 min"})
    with flashed(tmp_path, station, "0 L/s") as board:
        board.ask("pause")
        wait_for(lambda: board.is_paused)
    given = {"image": str(board.flash.path), "files": 200}
    assert on_micropython("fill_journal.py", given) == 200
    board = Board(tmp_path, station, "12.5 L/s", start_level="1.45 m")
    board.flash.take_time()
    with board.running():
        board.idle_speed = 10
        for _ in range(2):
            board.run_for(2000)
            status = board.status()
            assert status["worst_scan_ms"] <= 1000
            assert board.longest_scan_gap_ms <= 1000
            board.reboot(Bench.starve_watchdog)
        assert len(board.starts()) >= 6
        assert status["seq"] > 200 * 170
        assert board.boots.count("watchdog") == 3  # the end of the pause, and those two
        assert board.site.well.overflow_m3 == 0
