"""A virtual board for tests. It is flashed once for each chip; later boards copy that flash."""

import fcntl
import json
import math
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager, nullcontext
from functools import cache
from pathlib import Path

from support.clock import CLOCK
from support.command import wait_for
from support.plants import station_of
from support.ports import accepted, built
from wetwell.base import resources
from wetwell.bench.board import LONGEST_WAIT_MS, Bench
from wetwell.bench.processor import Interpreter
from wetwell.boards.profile import profile_of
from wetwell.deploy.bundle import build_bundle, bundle_of, compile_module
from wetwell.deploy.console import Console
from wetwell.deploy.flash import Flasher
from wetwell.deploy.repl import install
from wetwell.settings.deployment import deployment_of
from wetwell.sim.scenario import scenario_of

FLAT_OUT = 1e6
RELEASED = Path(__file__).parents[1] / "data/format-1"
SECOND_RELEASE = RELEASED.with_name("format-2")
_PROFILES = {"RP2040": "pico-w", "RP2350": "pico-2-w", "ESP32": "esp32", "ESP32-S3": "kc868-a16-v3"}
bundle = build_bundle


class Board(Bench):
    clock = CLOCK

    def __init__(self, folder, station, inflow=None, *faults, start_level=None, speed=FLAT_OUT):
        super().__init__(scenario_of(station, inflow, None, start_level, faults), folder, speed)
        self.station, self.folder, self.tty = station, folder, str(self.port.link)
        self.hurries_waits = False  # for a peer that is known not to answer
        self.scan_ms = self.wait_ms = 0  # longer than the firmware's own, for runs of days
        self._hold_ms = None

    def _begin_sleep(self, serial, ms):
        super()._begin_sleep(serial, max(ms, self.scan_ms if ms > 10 else self.wait_ms))
        if self.hurries_waits:
            self._due = 0

    def _serve(self, processor):
        if self._state == "main" and self._sleep and self._sleep[1] > LONGEST_WAIT_MS:
            CLOCK.board_sleeps_until(self._due)
        super()._serve(processor)

    def run(self):
        CLOCK.boards.append(self)
        try:
            super().run()
        finally:
            CLOCK.boards.remove(self)

    def _on_feed(self):
        super()._on_feed()
        if self._hold_ms is not None and self.site.well.time_ms >= self._hold_ms:
            self.speed, self._hold_ms = 1, None

    @property
    def seconds(self):
        """Of the well."""
        return self.site.well.time_ms / 1000

    @property
    def is_paused(self):
        return self._state == "repl" and self._timer_due < math.inf

    def run_to(self, seconds):
        """Flat out until then, and at real speed from then on."""
        self._hold_ms, self.speed = seconds * 1000, FLAT_OUT
        wait_for(lambda: self.seconds >= seconds, timeout=600)
        return self

    def run_for(self, seconds):
        return self.run_to(self.seconds + seconds)

    def idle_for(self, seconds):
        """With a scan each second, where no figure depends on their pace."""
        self.scan_ms = 1000
        self.run_for(seconds).scan_ms = 0
        return self

    def relays(self):
        lines = (self.folder / "relays.jsonl").read_text().splitlines(keepends=True)
        return [json.loads(line) for line in lines if line.endswith("\n")]

    def starts(self):
        return [change for change in self.relays() if change["on"]]

    def ask(self, do, **fields):
        with Console(self.tty) as console:
            return console.ask(do, 30, **fields)

    def status(self):
        return self.ask("status")

    def journal(self):
        with Console(self.tty) as console:
            return list(console.journal(self.station.id))

    def alarms_raised(self):
        return {event["alarm"] for event in self.journal() if event["type"] == "alarm"}

    def set_up(self, station=None, **passwords):
        """As `wetwell flash` does, with the well's clock held at its beginning."""
        self._hold_ms = self.site.well.time_ms + 3500
        with Console(self.tty) as console:
            flasher = Flasher(deployment_of(station or self.station), bundle(), console)
            flasher.carry_out(flasher.plan(may_interrupt=True), passwords)
        return self

    def update(self, firmware, progress=lambda *_: None):
        with Console(self.tty) as console:
            flasher = Flasher(deployment_of(self.station), firmware, console)
            flasher.carry_out(flasher.plan(may_interrupt=True), {}, progress)

    def survey(self):
        """The heap in use, and its largest free block."""
        self.surveys_asked += 1
        wait_for(lambda: len(self.heaps) == self.surveys_asked)
        return self.heaps[-1]

    def mpremote(self, *arguments):
        command = [sys.executable, "-m", "mpremote", "connect", self.tty, *arguments]
        return subprocess.check_output(command, text=True, timeout=60)

    @contextmanager
    def at_repl(self):
        """Gives a function that runs code there. The board restarts afterwards."""
        from mpremote.transport_serial import SerialTransport

        with Console(self.tty) as console:
            flasher = Flasher(deployment_of(self.station), bundle(), console)
            flasher.pause()
        repl = SerialTransport(str(self.port.link.resolve()))
        repl.enter_raw_repl(soft_reset=False)
        yield lambda code: repl.exec("import os\n" + code).decode()
        repl.close()
        self.reboot(Bench.starve_watchdog)

    def reboot(self, how=Bench.cut_power):
        boots = len(self.boots)
        how(self)
        wait_for(lambda: len(self.boots) > boots)


@contextmanager
def flashed(folder, station, *plant, passwords=None, air=None, heap_kb=None, **options):
    """A running board, a few seconds after its first scan and at real speed. With `heap_kb`, its
    MicroPython has 32 bits and no REPL."""
    folder.mkdir(exist_ok=True)
    shutil.copy(_firmware_image(profile_of(station).chip.name), folder / "flash.img")
    board = Board(folder, station, *plant, **options)
    vars(board.air).update(air or {})
    if heap_kb:
        board.interpreter = Interpreter(built("micropython"), heap_kb)
    with board.running(), accepted() if heap_kb else nullcontext():
        yield board.set_up(**passwords or {})


@cache
def released_bundle(data=RELEASED):
    """Of 8e19f6c its sources are kept, and of cda1c77 what its linker made of them."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.unpack_archive(data / "firmware.tar.gz", folder, filter="data")
        root = Path(folder, "firmware")
        paths = {path.relative_to(root).as_posix(): path for path in root.glob("pumpctl/**/*.py")}
        files = {
            name[:-2] + "mpy": compile_module("pumpctl", path.read_text("utf-8"), level=3)
            for name, path in sorted((paths | {"umqtt/simple.py": resources.UMQTT}).items())
        }
        return bundle_of(files, root)


@cache
def _firmware_image(chip):
    """Of a board that has the firmware and no settings."""
    image = Path(tempfile.gettempdir(), f"wetwell-test-{chip}-{bundle().build}.img")
    with image.with_suffix(".lock").open("w") as lock, tempfile.TemporaryDirectory() as folder:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not image.exists():
            station = station_of(board={"profile": _PROFILES[chip]})
            with Board(Path(folder), station).running() as board:
                install(board.tty, bundle(), "", lambda *_: None)
            shutil.copy(board.flash.path, image.with_suffix(".new")).replace(image)
    return image
