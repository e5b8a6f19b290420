"""Stations from the barest to one with everything on, for the heap's tests and benchmarks."""

from support.plants import text_of
from wetwell.base import processes


def every_feature(profile="pico-w"):
    inputs = ["high_float", "low_float", "running", "trip", "generator"]
    return {
        "sensor": {"adc": "ads1115"},
        "backup_sensor": {"kind": "modbus"},
        "board": {"profile": profile, "inputs": inputs, "pins": {"high_float": "0x21:0"}},
        "display": {"keys": 4},
        "clock": {"chip": "ds3231", "utc_offset": "-3"},
        "tariff": {"peak": "Mon-Fri 18-21"},
        "clean_out": {"every": "7 d"},
        "modbus": {"tcp_port": processes.free_port(), "address": 1},
        "remote": {"commands": True, "updates": True},
    }


def write_diquinha(folder, broker=None, **tables):
    """With three pumps. A broker that has a certificate is reached by TLS."""
    if broker:
        mqtt = {"host": "localhost", "port": broker.port}
        mqtt |= {"ca": broker.certificate} if hasattr(broker, "certificate") else {}
        tables = {"wifi": {"ssid": "bench"}, "mqtt": mqtt} | tables
    path = folder / "diquinha.toml"
    path.write_text(text_of("diquinha", **tables), encoding="utf-8")
    return path
