import pytest

from support.micropython import on_micropython
from support.plants import station_of
from wetwell.devices.modbus import with_crc
from wetwell.settings.deployment import deployment_of

EXTRAS = {"min_run": "1 min", "max_run": "5 h", "max_idle": "30 d", "start_band": "0.1 m"}
FLOATS_AT_REST = {"16": 0, "17": 1}


def adc_counts(level_m):
    return round((4 + 16 * level_m / 4) / 1000 * 100 / 3.3 * 65535)


CASES = {
    "idle": ({}, {"pins": FLOATS_AT_REST, "counts": adc_counts(1)}, 1, 0),
    "pumping": ({}, {"pins": FLOATS_AT_REST, "counts": adc_counts(1.75)}, 1.75, 2),
    "high, with an alarm": ({}, {"pins": {"16": 1}, "counts": adc_counts(1.95)}, 1.95, 3),
    "in waves": ({}, {"pins": FLOATS_AT_REST, "counts": adc_counts(1.6), "waves": 300}, 1.6, 1),
    "sensor lost": ({}, {"pins": FLOATS_AT_REST, "counts": 0}, None, 0),
    "expanders and ADS1115": (
        {"board": {"profile": "kc868-a6", "inputs": ["high_float", "low_float"]}},
        {"expander": 0xFE, "counts": 6400},  # 8 mA over 100 ohm, at 125 µV a count
        1,
        0,
    ),
    "ultrasonic": (
        {"sensor": {"kind": "ultrasonic", "zero_level": "3 m"}},
        {"pins": FLOATS_AT_REST, "frame": [0xFF, 0x07, 0xA1, 0xA7]},  # the maker's 1953 mm
        3 - 1.953,
        0,
    ),
    "modbus": (
        {"sensor": {"kind": "modbus"}},
        {"pins": FLOATS_AT_REST, "frame": list(with_crc(bytes([1, 3, 2, 0x03, 0xE8])))},
        1,
        0,
    ),
}


@pytest.mark.parametrize("bits", [64, pytest.param(32, marks=pytest.mark.slow)])
@pytest.mark.parametrize(("tables", "signals", "level", "running"), CASES.values(), ids=CASES)
def test_10_000_scans_in_which_nothing_changes_allocate_nothing(
    tables, signals, level, running, bits
):
    """With 32 bits, an integer of 2**30 or more allocates too."""
    tables = {"board": {"inputs": ["high_float", "low_float"]}} | tables
    station = station_of(pumps={"duty": 2}, control=EXTRAS, **tables)
    given = {"settings": deployment_of(station).settings, "signals": signals}
    scans, status = on_micropython("locked_heap.py", given, bits=bits)
    assert scans == 10_000
    assert status["level_m"] == pytest.approx(level, abs=0.01)
    assert sum(pump["running"] for pump in status["pumps"]) == running
