"""A bench that takes remote commands, and firmware that differs from today's."""

import atexit
import shutil
import tempfile
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from support.board import flashed
from support.command import wait_for
from support.plants import text_of
from wetwell.base import resources
from wetwell.deploy.bundle import build_bundle
from wetwell.deploy.console import Console
from wetwell.deploy.remote import keys
from wetwell.deploy.remote.channel import RemoteChannel
from wetwell.deploy.remote.flash import RemoteFlasher, plan_of
from wetwell.settings.deployment import deployment_of
from wetwell.station import load


def write_station(path, port, **tables):
    """Its id is the file's name."""
    tables["mqtt"] = {"host": "127.0.0.1", "port": port, "home_assistant": False} | tables.get(
        "mqtt", {}
    )
    usual = {"wifi": {"ssid": "bench"}, "remote": {"commands": True, "updates": True}}
    path.write_text(text_of(station={"id": path.stem}, **usual | tables))
    return path


@contextmanager
def in_the_field(folder, file, inflow="0 L/s", *faults, level="1 m", speed=1, **options):
    station = load(file)
    with flashed(
        folder / f"{station.id}-board", station, inflow, *faults, start_level=level, **options
    ) as board:
        with Console(board.tty) as console:
            keys.provide(console, station.id)
        board.speed = 20
        wait_for(lambda: board.status()["link"] == "up")
        board.speed = speed
        yield board


_ALTERED = tempfile.TemporaryDirectory()
atexit.register(_ALTERED.cleanup)


@cache
def altered_package(module, old, new):
    package = shutil.copytree(
        resources.PUMPCTL, Path(tempfile.mkdtemp(dir=_ALTERED.name), "pumpctl")
    )
    source = (package / module).read_text("utf-8")
    assert old in source
    (package / module).write_text(source.replace(old, new), "utf-8")
    return package


def altered_bundle(module, old, new):
    return build_bundle(altered_package(module, old, new))


def next_version():
    return altered_bundle("__init__.py", 'VERSION = "0', 'VERSION = "9')


class Cut(Exception):
    pass


def update(file, firmware, progress=lambda *_: None, wait_s=60):
    deployment = deployment_of(load(file))
    with RemoteChannel(deployment.station) as channel:
        flasher = RemoteFlasher(deployment, firmware, channel)
        plan = plan_of(deployment, firmware, flasher._await(lambda hello: hello["healthy"]))
        flasher.carry_out(plan, {}, wait_s, progress)


def put_on_trial(board, file, firmware, progress=lambda *_: None):
    deployment = deployment_of(load(file))
    with RemoteChannel(deployment.station) as channel:
        RemoteFlasher(deployment, firmware, channel)._copy(progress)
    wait_for(lambda: board.ask("hello")["on_trial"])


def cut_at(share):
    def progress(done, total):
        if done >= share * total:
            raise Cut

    return progress
