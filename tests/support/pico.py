"""MicroPython's own rp2 port on an emulated RP2040, wired to the simulated well."""

import json
import os
import subprocess
import threading
import time
from contextlib import contextmanager

from support.command import wait_for
from support.ports import RECIPE, accepted, built
from wetwell.base import processes
from wetwell.base.clock import Clock
from wetwell.bench.panel import Panel
from wetwell.bench.serial_port import SerialPort
from wetwell.deploy.console import Console
from wetwell.deploy.flash import Flasher
from wetwell.settings.deployment import deployment_of
from wetwell.sim.scenario import scenario_of
from wetwell.sim.site import Site

STEP_MS = 10


class Pico(Clock):
    """It is also the PC's clock, since a busy chip is slower than a real one."""

    def __init__(self, folder, station, inflow, start_level):
        self.site = Site(scenario_of(station, inflow, None, start_level))
        self.site.update()
        self.ms = self.busy_ms = self.resets = 0
        self.speed = 2  # at most
        self.log = folder / "relays.jsonl"
        self.panel = Panel(deployment_of(station).wiring, self.site, self.log, lambda: self.ms)
        self.port = SerialPort(folder / "tty")
        self._stopping = False

    def now(self):
        return self.ms / 1000

    def sleep(self, seconds):
        wakes = self.now() + seconds
        wait_for(lambda: self.now() >= wakes, 600)

    def console(self):
        console = Console(str(self.port.link))
        console.clock = self
        return console

    def ask(self, do):
        with self.console() as console:
            return console.ask(do)

    def flash(self, firmware, station):
        with self.console() as console, accepted():
            flasher = Flasher(deployment_of(station), firmware, console)
            flasher.carry_out(flasher.plan(may_interrupt=True), {})

    def relays(self):
        return [json.loads(line) for line in self.log.read_text().splitlines()]

    @contextmanager
    def running(self, image):
        command = ["node", RECIPE.with_name("pico.js"), built("pico.bin"), image]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        environment = os.environ | {"NODE_PATH": str(built("node_modules"))}
        self.port.plug()
        with processes.spawn(command, env=environment, **pipes) as node:
            thread = threading.Thread(target=self._run, args=(node,), daemon=True)
            thread.start()
            try:
                yield self
            finally:
                self._stopping = True
                thread.join()
                self.port.unplug()

    def _run(self, node):
        while not self._stopping:
            began, typed = time.monotonic(), self.port.read()
            given = {"ms": STEP_MS, "serial": typed.hex(), "microvolts": self.panel.microvolts()}
            given["pins"] = self.panel.input_levels()
            print(json.dumps(given), file=node.stdin, flush=True)
            self._follow(said := json.loads(node.stdout.readline()))
            if not (typed or said["serial"]):
                time.sleep(max(0, said["ms"] / 1000 / self.speed - (time.monotonic() - began)))

    def _follow(self, said):
        self.ms += said["ms"]
        self.busy_ms += said["busy_ms"]
        self.port.send(bytes.fromhex(said["serial"]))
        self.panel.drive({pin: int(pin in said["high"]) for pin in range(30)})
        while self.site.well.time_ms < int(self.ms):
            self.site.well.advance(int(self.ms))
        if said["reset"]:
            self.resets += 1
            self.port.unplug()
            self.port.plug()
