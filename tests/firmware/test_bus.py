"""An I²C bus that is dead, held by a device, or short of an expander."""

import pytest

from support.board import flashed
from support.plants import of_type, station_of

FLOATS = ["high_float", "low_float"]
ON_A_PICO = {"relays_active_low": True, "pins": {"pump1_relay": "0x20:0", "pump2_relay": "0x20:1"}}
BOARDS = {
    "kc868-a6": ({"profile": "kc868-a6"}, 3400),
    "waveshare": ({"profile": "waveshare-8di-8ro"}, 3400),
    "pico-w": (ON_A_PICO, 50),
}


def pumping(tmp_path, board, **tables):
    station = station_of(board=board | {"inputs": FLOATS}, **tables)
    return flashed(tmp_path, station, "20 L/s", start_level="1.6 m")


@pytest.mark.parametrize(("table", "timeout_ms"), BOARDS.values(), ids=BOARDS)
def test_a_dead_bus_is_named_and_costs_one_timeout_at_a_time(tmp_path, table, timeout_ms):
    with pumping(tmp_path, table, display={"keys": 0}, clock={"chip": "ds3231"}) as board:
        board.run_to(20).panel.bus, boots = "dead", len(board.boots)
        assert "i2c_bus" in board.run_to(26).status()["alarms"]
        board.run_to(50).ask("service", pump=1, out=True)
        assert [change["on"] for change in board.run_for(5).relays()] == [True]  # it is frozen
        assert len(board.boots) == boots
        assert board.longest_scan_gap_ms <= max(250, timeout_ms + 100)
        board.panel.bus = "sound"
        assert "i2c_bus" not in board.run_for(45).status()["alarms"]
        assert not board.site.relays & 1


def test_contacts_on_a_dead_bus_read_as_open_by_the_clock_and_not_by_scans(tmp_path):
    with pumping(tmp_path, {"profile": "kc868-a6"}, sensor={"kind": "modbus"}) as board:
        board.run_to(20).panel.bus = "dead"
        alarms = {e["alarm"]: e["uptime_s"] for e in of_type(board.run_for(30).journal(), "alarm")}
        assert alarms["high_level"] <= 20 + 5
        assert set(alarms) == {"i2c_bus", "high_level"}  # slow scans do not cost the sensor


@pytest.mark.parametrize("table", [ON_A_PICO, {"profile": "kc868-a6"}], ids=["rp2", "esp32"])
def test_a_device_that_holds_the_bus_is_clocked_free(tmp_path, table):
    with pumping(tmp_path, table) as board:
        board.run_to(20).panel.bus = "held"
        assert board.run_for(10).panel.bus == "sound"
        assert board.run_for(45).status()["alarms"] == []


def test_an_expander_that_has_gone_is_an_alarm_and_a_display_is_not(tmp_path):
    with pumping(tmp_path, ON_A_PICO, display={"keys": 0}) as board:
        board.panel.oled.plugged = False
        assert board.run_to(20).status()["alarms"] == []
        board.panel.expanders.clear()
        board.run_for(3)
        assert [event["alarm"] for event in of_type(board.journal(), "alarm")] == ["i2c_bus"]
        assert not board.panel.alarm_relay


def test_a_tca9554_that_has_lost_its_power_is_set_up_again(tmp_path):
    with pumping(tmp_path, {"profile": "waveshare-8di-8ro"}) as board:
        board.run_to(20).panel.reset(power_lost=True)
        changes = [(change["pump"], change["on"]) for change in board.run_for(1).relays()]
        assert changes == [(1, True), (1, False), (1, True)]
