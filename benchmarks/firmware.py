"""The firmware's scan time, size, live heap and flash wear, on the PC's MicroPython."""

import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import tomlkit

from wetwell.base import programs, resources
from wetwell.base.processes import free_port
from wetwell.bench.board import Bench
from wetwell.bench.broker import Broker
from wetwell.deploy.bundle import Bundle, build_bundle
from wetwell.deploy.console import Console
from wetwell.deploy.flash import Flasher
from wetwell.settings.deployment import deployment_of
from wetwell.sim.scenario import scenario_of
from wetwell.station import Station, load, loads

SCRIPTS = Path(__file__).parent / "on_micropython"
STAND_INS = Path(__file__).parents[1] / "tests/firmware/on_micropython"
WEAR_STARTS = 14_000  # twice round the journal
ERASES_PER_BLOCK = 100_000
STARTS_PER_HOUR = 15
OPTIONAL = [
    *(f"{package}/*.py" for package in ("net", "display", "modbus", "remote")),
    *(f"control/{name}.py" for name in ("clean_out", "generator", "mode", "tariff")),
    *("rtc.py", "crc16.py", "drivers/ds3231.py", "drivers/ssd1306.py"),
    *(f"drivers/{name}.py" for name in ("ads1115", "expander", "serial", "modbus", "ultrasonic")),
]
EVERY_FEATURE: dict[str, Any] = {
    "sensor": {"adc": "ads1115"},
    "backup_sensor": {"kind": "modbus"},
    "board": {
        "profile": "pico-w",
        "inputs": ["high_float", "low_float", "running", "trip", "generator"],
        "pins": {"high_float": "0x21:0"},
    },
    "display": {"keys": 4},
    "clock": {"chip": "ds3231", "utc_offset": "-3"},
    "tariff": {"peak": "Mon-Fri 18-21"},
    "clean_out": {"every": "7 d"},
    "modbus": {"tcp_port": free_port(), "address": 1},
    "remote": {"commands": True, "updates": True},
}
# Three pumps that share 15 starts an hour at half of one pump's flow.
BUSY = """
[station]
id = "busy"
[well]
area = "1.5 m2"
floor = "0 m"
[pumps]
duty = 2
standby = 1
flow = "20 L/s"
[control]
stop = "0.8 m"
start = "1.6 m"
[sensor]
range = "4 m"
[board]
inputs = ["high_float", "low_float"]
"""


def on_micropython(script: str, given: object) -> Any:
    path = {"MICROPYPATH": f"{resources.PUMPCTL.parent}:{STAND_INS}"}
    command = [programs.micropython(), "-X", "heapsize=16m", SCRIPTS / script]
    return json.loads(
        subprocess.check_output(command, input=json.dumps(given), env=path, text=True)
    )


def size_kib() -> float:
    return sum(map(len, build_bundle().slot_files.values())) / 1024


@contextmanager
def flashed(
    station: Station, *plant: str | None, firmware: Bundle | None = None
) -> Iterator[tuple[Bench, Flasher]]:
    with (
        tempfile.TemporaryDirectory() as folder,
        Bench(scenario_of(station, *plant), Path(folder), speed=1e6).running() as bench,
        Console(str(bench.port.link)) as console,
    ):
        flasher = Flasher(deployment_of(station), firmware or build_bundle(), console)
        flasher.carry_out(
            flasher.plan(may_interrupt=True), {"wifi": "x" * 20} if station.wifi.ssid else {}
        )
        yield bench, flasher


def with_probe(leaving_out: Iterable[str] = ()) -> Bundle:
    with tempfile.TemporaryDirectory() as folder:
        package = shutil.copytree(resources.PUMPCTL, Path(folder, "pumpctl"))
        shutil.copy(SCRIPTS / "live_heap.py", package)
        for path in [path for pattern in leaving_out for path in package.glob(pattern)]:
            path.unlink()
        return build_bundle(package)


def live_heap_kib(
    tables: dict[str, Any], online: bool = True, leaving_out: Iterable[str] = ()
) -> list[float]:
    """Diquinha above its high level: three pumps on, an alarm raised, and the broker connected."""
    with tempfile.TemporaryDirectory() as folder, Broker(Path(folder)) as broker:
        example = load("diquinha").path
        document = tomlkit.parse(example.read_text(encoding="utf-8")).unwrap()
        if online:
            document["wifi"] = {"ssid": "bench"}
            document["mqtt"] = {"host": "broker.bench", "port": broker.port}
        for name, keys in tables.items():
            document[name] = document.get(name, {}) | keys
        station = loads(tomlkit.dumps(document), example)
        with flashed(station, None, None, "812.5 m", firmware=with_probe(leaving_out)) as (
            bench,
            flasher,
        ):
            flasher.pause()
            port = str(bench.port.link.resolve())
            flasher.console.close()
            mpremote = [sys.executable, "-m", "mpremote", "connect", port]
            # Its soft reset gives an empty heap.
            steps = ["exec", "import sys; sys.path.insert(0, '/a'); import pumpctl.live_heap"]
            return [
                size / 1024 for size in json.loads(subprocess.check_output([*mpremote, *steps]))
            ]


def unconfigured_kib() -> float:
    """A station with no option on, against the same on firmware from which they are cut out."""
    return live_heap_kib({}, False)[0] - live_heap_kib({}, False, OPTIONAL)[0]


def flash_years(profile: str) -> float:
    """Until the most erased block is worn out, with the journal full."""
    station = loads(BUSY + f'profile = "{profile}"', Path("busy.toml"))
    with flashed(station, "0 L/s") as (bench, flasher):
        flasher.pause()
        given = {
            "image": str(bench.flash.path),
            "sizes": {"readsize": 512, "lookahead": 64}
            if profile == "esp32"
            else {"progsize": 256},
            "control": scenario_of(station).control,
            "cycle_s": 3600 // STARTS_PER_HOUR,
            "starts": WEAR_STARTS,
        }
        erases, events, free = on_micropython("wear.py", given)
    print(
        f"{profile}: {sum(erases) / WEAR_STARTS:.1f} erases a start, {free} blocks free,"
        f" {events / 2 / STARTS_PER_HOUR / 24:.1f} days in the journal"
    )
    return ERASES_PER_BLOCK / max(erases) * WEAR_STARTS / STARTS_PER_HOUR / 8766


def main() -> None:
    idle, pumping = on_micropython("idle_scan.py", scenario_of(load("diquinha")).control)
    unattended, attended = live_heap_kib({})
    print(f".mpy of all the firmware: {size_kib():.1f} KiB")
    figures = [
        ("idle scan of the core, µs", idle, "≤", 50),
        ("the same with three pumps on, µs", pumping, "≤", 50),
        ("live heap with MQTT, KiB", unattended, "≤", 104),
        ("the same with a PC on the console", attended, "≤", 150),
        ("with every feature on, and a PC", live_heap_kib(EVERY_FEATURE)[1], "≤", 150),
        ("cost of features that are off, KiB", unconfigured_kib(), "≤", 1),
    ]
    if "--quick" not in sys.argv:
        figures += (
            (f"flash life, {p}, years", flash_years(p), "≥", 20) for p in ("pico-w", "esp32")
        )
    for name, value, sign, target in figures:
        print(f"{name:36} {value:7.1f}   target {sign} {target}")
    sys.exit(
        any(value > target if sign == "≤" else value < target for _, value, sign, target in figures)
    )


if __name__ == "__main__":
    main()
