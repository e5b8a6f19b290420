"""A bench that takes remote commands, and firmware that differs from today's."""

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


@cache
def altered_bundle(module, old, new):
    with tempfile.TemporaryDirectory() as folder:
        package = shutil.copytree(resources.PUMPCTL, Path(folder, "pumpctl"))
        source = (package / module).read_text("utf-8")
        assert old in source
        (package / module).write_text(source.replace(old, new), "utf-8")
        return build_bundle(package)


def next_version():
    return altered_bundle("__init__.py", 'VERSION = "0', 'VERSION = "9')
