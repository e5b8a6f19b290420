"""Pins are checked before anything is flashed. The hazards are those of the chips' datasheets."""

import pytest

from support.stations import problems, station
from wetwell.boards.chips import ExpanderPin
from wetwell.settings.wiring import wire

FLOATS = ["high_float", "low_float"]
MODBUS, ADS1115 = {"kind": "modbus"}, {"adc": "ads1115"}


def wired(profile, pins=None, inputs=FLOATS, active_low=None, **tables):
    board = {"profile": profile, "inputs": inputs, "pins": pins, "relays_active_low": active_low}
    return wire(station("existing", board=board, **tables))


def pumps(count):
    return {"pumps": {"duty": count - 1}, "control": {"start": "1.4 m"}}


@pytest.mark.parametrize(
    ("profile", "signal", "pins", "why"),
    [
        ("pico-w", "high_float", [23, 24, 25, 29], "radio"),
        ("pico-w", "pump1_relay", [30, 99], "does not exist"),
        ("pico-w", "sensor", [2, 22], "has no ADC"),
        ("pico-w", "sensor", ["0x20:0"], "only be a relay or a contact"),
        ("pico-w", "pump1_relay", ["0x20:0"], "high at power-up"),
        ("pico-w", "low_float", ["D5", "0x48:0", "0x20:8"], "is no pin"),
        ("pico-w", "pump3_relay", [12], "no such signal"),
        ("esp32", "pump1_relay", [0, 2, 5, 12, 15], "strapping"),
        ("esp32", "high_float", [0, 2, 5, 12, 15], "strapping"),
        ("esp32", "high_float", [6, 7, 8, 9, 10, 11], "flash"),
        ("esp32", "high_float", [16, 17], "PSRAM"),
        ("esp32", "high_float", [1, 3], "console"),
        ("esp32", "high_float", [20, 24, 28, 40], "does not exist"),
        ("esp32", "pump2_relay", [34, 35, 36, 39], "input-only"),
        ("esp32", "sensor", [4, 13, 14, 25, 26, 27], "ADC2"),
        ("esp32", "pump1_relay", [14], "on level during a reset"),
        ("automation-2040w", "high_float", [11, "Output 1"], "one of this board's outputs"),
        ("automation-2040w", "pump1_relay", ["input 4"], "one of this board's inputs"),
        ("automation-2040w", "high_float", ["0x20:0"], "must pull low"),
        ("kc868-a6", "high_float", [14, 27], "RS-485"),
    ],
)
def test_a_pin_that_would_not_work_is_refused(profile, signal, pins, why):
    for pin in pins:
        assert why in problems(wired, profile, {signal: pin})[f"board.pins.{signal}"], pin


@pytest.mark.parametrize(
    ("profile", "options", "key", "why"),
    [
        ("pico-w", {"pins": {"pump1_relay": 2, "low_float": "GP2"}}, "low_float", "used twice"),
        ("esp32", {"pins": {"pump1_relay": 13}, "active_low": True}, "pump1_relay", "reset"),
        ("esp32", {"pins": {"sda": 12}, "sensor": ADS1115}, "sda", "strapping"),
        ("pico-w", {"pins": {"sda": 2}, "sensor": ADS1115}, "sda", "one I2C bus"),
        ("pico-w", {"pins": {"sensor_tx": 4}, "sensor": MODBUS}, "sensor_tx", "free UART"),
        ("automation-2040w", {"active_low": True}, "pump1_relay", "the wrong way"),
        ("kc868-a6", {"active_low": False}, "pump1_relay", "the wrong way"),
        (
            "pico-w",
            {"pins": {"pump1_relay": "0x20:0", "low_float": "0x20:1"}, "active_low": True},
            "low_float",
            "mixes",
        ),
    ],
)
def test_pins_that_do_not_go_together_are_refused(profile, options, key, why):
    assert why in problems(wired, profile, **options)[f"board.pins.{key}"]


@pytest.mark.parametrize(
    ("profile", "options", "left_over"),
    [
        ("automation-2040w", {"inputs": [*FLOATS, "running", "trip"]}, "pump2_running, pump2_trip"),
        ("automation-2040w", pumps(6), "pump6_relay"),
        (
            "kc868-a6",
            {"sensor": {"kind": "ultrasonic", "zero_level": "3 m"}},
            "sensor_tx, sensor_rx",
        ),
    ],
)
def test_too_few_pins_names_the_signals_left_over(profile, options, left_over):
    assert f"none is left for {left_over}." in problems(wired, profile, **options)["board"]


def test_every_problem_is_listed_at_once():
    found = problems(
        wired, "esp32", {"pump1_relay": 34, "low_float": 6}, sensor={"shunt": "150 ohm"}
    )
    assert found.keys() == {"board.pins.pump1_relay", "board.pins.low_float", "sensor.shunt"}
    assert "42 to 116 ohm" in found["sensor.shunt"]  # 0.15 V / 3.6 mA, and 2.45 V / 21 mA


def test_two_sensors_cannot_share_a_converter():
    second = {"kind": "4-20mA", "address": 0x48}
    assert "backup_sensor.address" in problems(wired, "kc868-a6", backup_sensor=second)


@pytest.mark.parametrize("profile", ["pico-w", "esp32", "kc868-a6"])
def test_six_pumps_and_both_floats_fit(profile):
    wiring = wired(profile, **pumps(6))
    assert len(set(wiring.pins.values())) == len(wiring.pins)
    assert len(wiring.relays) == (6 if profile == "kc868-a6" else 7)


def test_the_files_pins_come_first_and_the_rest_give_way():
    pins = wired("pico-w", {"pump1_relay": "gpio 11", "low_float": 16, "alarm_relay": "none"}).pins
    assert pins == {
        "sensor": 26,
        "pump1_relay": 11,
        "pump2_relay": 10,
        "high_float": 17,
        "low_float": 16,
    }


def test_an_expander_brings_the_bus_with_it():
    wiring = wired("pico-w", {"high_float": "0x21:7"})
    assert wiring.pins["high_float"] == ExpanderPin(0x21, 7)
    assert (wiring.i2c, wiring.pins["sda"], wiring.pins["scl"]) == (0, 4, 5)
