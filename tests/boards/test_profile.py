"""A user's own board profile."""

import pytest

from support.stations import problems, station_text
from wetwell.settings.deployment import deployment_of
from wetwell.station import load

PROFILE = """\
format = 1
name = "Placa da estação"
chip = "esp32"
relays = ["GPIO25", 26]
relays_active_low = true
inputs = [32, 33]
inputs_closed = "High"
analogue = 34
analogue_gain = "0,5"

[terminals]
33 = "Boia"
"""


@pytest.fixture
def flashed(tmp_path):
    def wiring(profile, encoding="utf-8"):
        (tmp_path / "placa.toml").write_bytes(profile.encode(encoding))
        board = {"profile": "placa.toml", "inputs": ["high_float"], "pins": {"high_float": "boia"}}
        (tmp_path / "station.toml").write_text(station_text("existing", board=board))
        return deployment_of(load(tmp_path / "station.toml")).settings["wiring"]

    return wiring


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_it_is_found_beside_the_station_and_reaches_the_board(flashed, encoding):
    wiring = flashed(PROFILE.replace("\n", "\r\n"), encoding)
    assert wiring["outputs"] == [["pump1_relay", 25, 1], ["pump2_relay", 26, 1]]
    assert wiring["inputs"] == [["high_float", 33, 0]]  # lifted is open, and open is low
    assert not wiring["pull_up"]
    assert (wiring["sensors"][0]["pin"], wiring["sensors"][0]["centiohms"]) == (34, 5000)


@pytest.mark.parametrize(
    ("old", "new", "key", "why"),
    [
        ("format = 1", "format = 2\nnovelty = 1", "", "reads only 1"),
        ("format = 1", "format 1", "", "line 1"),
        ('chip = "esp32"', "", "chip", "missing"),
        ('"esp32"', '"esp32-c3"', "chip", "RP2040, RP2350, ESP32, ESP32-S3"),
        ("inputs =", "input =", "input", "Did you mean inputs?"),
        ("26]", '"D26"]', "relays", "is no pin"),
        ("26]", "12]", "board.pins.pump2_relay", "strapping"),
        ("= true", '= "maybe"', "relays_active_low", "true or false"),
        ('"0,5"', "nan", "analogue_gain", "from 0.001 to 10"),
        ("analogue = 34", "i2c = [21, 22]", "i2c", "sda = 4"),
        ("analogue = 34", "uarts = [{ tx = 1, rxd = 3 }]", "uarts.rxd", "Did you mean rx?"),
        ("analogue = 34", "fitted = 3", "fitted", "relays = "),
        ('33 = "Boia"', 'x = "Boia"', "terminals.x", "is no pin"),
        ('33 = "Boia"', '33 = "Boia"\n32 = "BOIA"', "terminals", "two pins"),
        ('"Boia"', f'"{"x" * 17}"', "terminals.33", "1 to 16 characters"),
    ],
)
def test_a_mistake_is_named(flashed, old, new, key, why):
    assert why in problems(flashed, PROFILE.replace(old, new))[key]


@pytest.mark.parametrize(("name", "why"), [("pico-2", "esp32, kc868-a16"), ("my.toml", "no file")])
def test_a_profile_that_is_not_there(tmp_path, name, why):
    (tmp_path / "station.toml").write_text(station_text("existing", board={"profile": name}))
    assert why in problems(deployment_of, load(tmp_path / "station.toml"))["board.profile"]
