"""The boards with an Ethernet port, and the one with no network at all."""

import pytest

from support.board import Board, flashed
from support.command import call, wait_for
from support.mqtt import listening
from support.plants import station_of, text_of
from wetwell.base.errors import InputError
from wetwell.settings.deployment import deployment_of

FIXED = {"address": "192.168.7.50/24", "gateway": "192.168.7.1"}


def wired(profile, port, **ethernet):
    mqtt = {"host": "broker.example", "port": port}
    return station_of(board={"profile": profile}, ethernet=ethernet, mqtt=mqtt)


@pytest.mark.parametrize(
    "profile", ["kc868-a16", "w5500-evb-pico", "waveshare-8di-8ro", "kc868-a16-v3"]
)
def test_it_reports_through_a_pulled_cable_and_a_new_address(tmp_path, broker, profile):
    station = wired(profile, broker.port, address="dhcp")
    with (
        listening(broker.port) as heard,
        flashed(tmp_path, station, "12 L/s", start_level="1.45 m") as board,
    ):
        board.longest_scan_gap_ms = 0  # the port's start is part of the boot
        board.cable.plugged = board.cable.has_dhcp = False
        assert board.run_to(60).status()["link"] == "Ethernet: no cable, or no address"
        board.cable.plugged, boots = True, len(board.boots)
        board.set_up(wired(profile, broker.port, **FIXED)).speed = 50
        wait_for(lambda: heard.events("start"))
        assert "up (192.168.7.50)" in call("status", "--port", board.tty).stdout
        board.cable.has_dhcp = True
        board.set_up().speed = 50
        wait_for(lambda: board.status()["address"] == "127.0.0.1")
        assert (len(board.boots), board.longest_scan_gap_ms <= 250) == (boots, True)
        assert board.starts()[0]["level_m"] == pytest.approx(1.5, abs=0.003)


def test_a_fixed_address_needs_no_gateway(tmp_path, broker):
    tables = {"ethernet": {"address": "192.168.7.50/24"}, "board": {"profile": "kc868-a16"}}
    station = station_of(mqtt={"host": "127.0.0.1", "port": broker.port}, **tables)
    with flashed(tmp_path, station, "0 L/s") as board:
        assert "up (192.168.7.50)" in call("status", "--port", board.run_for(10).tty).stdout


def test_a_w5500_that_its_driver_has_given_up_is_started_again(tmp_path, broker):
    with flashed(tmp_path, wired("w5500-evb-pico", broker.port, **FIXED), "0 L/s") as board:
        board.cable.has_dhcp, boots = False, len(board.boots)
        board.run_for(10).cable.power_off()
        assert "up (192.168.7.50)" in call("status", "--port", board.run_for(40).tty).stdout
        assert len(board.boots) == boots


def test_a_plain_pico_is_flashed_from_empty_and_pumps(tmp_path):
    (tmp_path / "plain.toml").write_text(text_of(board={"profile": "pico"}))
    (tmp_path / "wifi.toml").write_text(text_of(wifi={"ssid": "bench"}))
    station = station_of(board={"profile": "pico"})
    with Board(tmp_path, station, "0 L/s", start_level="1.6 m", speed=20).running() as board:
        assert (
            "has no Wi-Fi"
            in call("flash", tmp_path / "wifi.toml", "--port", board.tty, status=1).stderr
        )
        call("flash", tmp_path / "plain.toml", "--port", board.tty)
        assert board.run_for(15).starts()


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"ethernet": {"address": "dhcp"}}, "Pico W has no Ethernet port"),
        ({"wifi": {"ssid": "x"}, "board": {"profile": "pico"}}, "has no Wi-Fi"),
        ({"ethernet": {"address": "192.168.7.50"}}, 'such as "192.168.1.50/24"'),
        ({"ethernet": FIXED | {"gateway": "10.0.0.1"}}, "is outside 192.168.7.0/24"),
        ({"ethernet": FIXED | {"address": "dhcp"}}, "goes with a fixed"),
        ({"ethernet": FIXED, "wifi": {"ssid": "x"}}, "not both"),
        ({"board": {"profile": "w5500-evb-pico", "pins": {"high_float": 17}}}, "the Ethernet port"),
        ({"board": {"profile": "kc868-a16", "pins": {"high_float": 25}}}, "the Ethernet port"),
        ({"modbus": {"tcp_port": 502}}, "modbus.tcp_port: needs wifi.ssid"),
        ({"modbus": {"baud": 19200}}, "needs modbus.tcp_port, or modbus.address"),
        ({"modbus": {"address": 1, "clients": ["scada"]}}, "is no address"),
        ({"remote": {"updates": True}}, "needs remote.commands"),
        (
            {
                "board": {"profile": "kc868-a16"},
                "sensor": {"kind": "modbus"},
                "modbus": {"address": 1},
            },
            "none is left for modbus_tx",
        ),
    ],
)
def test_refusals(tables, words):
    with pytest.raises(InputError, match=words):
        deployment_of(station_of(**tables))
