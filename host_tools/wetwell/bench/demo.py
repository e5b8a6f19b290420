"""The whole chain on one PC: design, broker, virtual board, flash, storm and reports."""

import json
import queue
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import paho.mqtt.client as mqtt
from paho.mqtt.enums import CallbackAPIVersion

from wetwell.base.errors import WetwellError
from wetwell.base.mqtt import Link
from wetwell.bench.board import Bench
from wetwell.bench.broker import HOST, Broker
from wetwell.deploy.bundle import build_bundle
from wetwell.deploy.console import Console
from wetwell.deploy.flash import Flasher
from wetwell.language import wording
from wetwell.monitor.service import monitoring
from wetwell.settings.deployment import Deployment, deployment_of
from wetwell.sim.scenario import scenario_of
from wetwell.sizing import design
from wetwell.station import Station, load, loads

STARTS = 3
GAUGE_EVERY_S = 300  # of the storm
HURRIED_S = 6300  # a served demo begins this long ago, and slows down once it has caught up
STALLED_S = 30
BAR = 24

Reports = queue.Queue[tuple[str, dict[str, Any]]]


def run(speed: float, http_port: int | None) -> None:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="wetwell-demo-")))
        broker = stack.enter_context(Broker(folder))
        station = _diquinha(broker.port)
        deployment = deployment_of(station)
        _show_design(deployment)
        print(f"2. Mosquitto listens on {HOST}:{broker.port}.")
        reports = stack.enter_context(_subscription(broker.port))
        if http_port is not None:
            link = Link(HOST, broker.port)
            monitor = stack.enter_context(monitoring(link, folder / "record.db", http_port))
            print(f"   The dashboard is at {monitor.url}")
        scenario = scenario_of(station)
        bench = Bench(scenario, folder / "board", speed)
        bench.air.began -= HURRIED_S + 300  # flashing takes some of the bench's time too
        stack.enter_context(bench.running())
        print("3. Flashing a virtual board: real MicroPython, through mpremote.", flush=True)
        with Console(str(bench.port.link)) as console:
            flasher = Flasher(deployment, build_bundle(), console)
            flasher.carry_out(flasher.plan(may_interrupt=True), passwords={})
        print(f"4. The well gets {scenario.inflow.label}, at {speed:g} times real speed.")
        _play(bench, deployment, reports, serving=http_port is not None)
        print(f"All {STARTS} starts were heard over MQTT.", flush=True)
        if http_port is not None:
            print(
                f"The storm goes on at real speed. See {monitor.url}; Ctrl-C ends it.", flush=True
            )
            monitor.wait()


def _diquinha(port: int) -> Station:
    example = load("diquinha").path
    network = f'\n[wifi]\nssid = "bench"\n\n[mqtt]\nhost = "broker.bench"\nport = {port}\n'
    return loads(example.read_text(encoding="utf-8") + network, example)


def _show_design(deployment: Deployment) -> None:
    setpoints, values = deployment.setpoints, design(deployment.station).stages[0].values
    print(
        f"1. {deployment.station.name}: {setpoints.pumps} pumps of"
        f" {values['pumps.flow_l_s']:.0f} L/s at {values['head.total_m']:.2f} m,"
        f" {values['motor.size_cv']:g} cv each.\n"
        f"   They start at {', '.join(f'{level:.2f}' for level in setpoints.start)} m"
        f" and stop at {setpoints.stop[0]:.2f} m."
    )


@contextmanager
def _subscription(port: int) -> Iterator[Reports]:
    reports: Reports = queue.Queue()
    client = mqtt.Client(CallbackAPIVersion.VERSION2)
    client.on_message = lambda _, __, message: reports.put(
        (message.topic, json.loads(message.payload))
    )
    client.connect(HOST, port)
    client.subscribe([("wetwell/+/event", 1), ("wetwell/+/state", 1)])
    client.loop_start()
    try:
        yield reports
    finally:
        client.disconnect()
        client.loop_stop()


def _play(bench: Bench, deployment: Deployment, reports: Reports, serving: bool) -> None:
    """Everything shown here has come from the board, through the broker."""
    heard: set[int] = set()
    starts = next_gauge_s = storm_s = 0
    while starts < STARTS or (serving and storm_s < HURRIED_S):
        try:
            topic, report = reports.get(timeout=STALLED_S + 60 / bench.speed)
        except queue.Empty:
            raise WetwellError("the board has stopped reporting") from None
        storm_s = report["uptime_s"]
        clock = time.strftime("%H:%M:%S", time.gmtime(storm_s))
        if topic.endswith("/event") and report["seq"] not in heard:
            heard.add(report["seq"])
            starts += report["type"] == "start"
            level = "" if report["level_m"] is None else f" at {report['level_m']:.2f} m"
            print(f"   {clock}  MQTT {topic}: {wording.event(report)}{level}", flush=True)
        elif topic.endswith("/state") and storm_s >= next_gauge_s and report["level_m"]:
            next_gauge_s = storm_s + GAUGE_EVERY_S
            print(f"   {clock}  {_gauge(report, deployment)}", flush=True)
    bench.speed = 1


def _gauge(state: dict[str, Any], deployment: Deployment) -> str:
    low, high = deployment.setpoints.low, deployment.setpoints.high
    filled = round(BAR * min(1, (state["level_m"] - low) / (high - low)))
    pumps = " ".join(
        f"{n}:{'ON' if p['running'] else '--'}" for n, p in enumerate(state["pumps"], 1)
    )
    return f"{state['level_m']:.2f} m |{'#' * filled:{BAR}}| pumps {pumps}"
