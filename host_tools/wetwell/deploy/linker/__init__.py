"""Make the firmware's sources smaller on their way to a board, so that they can stay clear.

A board keeps every name and every module in its heap for good. So, with no change in behaviour,
constants are written in, modules that are always loaded together become one, and names get short.
The flash must hold two copies beside a full journal, so the packages' folders go too.
"""

import ast
from fnmatch import fnmatch
from pathlib import Path

from wetwell.deploy.linker.flattening import flatten
from wetwell.deploy.linker.joining import join
from wetwell.deploy.linker.naming import reached_by_text, shorten_names
from wetwell.deploy.linker.stripping import strip

# Each of these takes in the modules that are listed for it. None of those may be borrowed.
JOINED = {
    "app": "base.borrow base.framing console.port services.service store.saved store.settings",
    "station.scan": "base.decimals control.* drivers.panel drivers.sensor station.status"
    " store.counters store.events store.journal store.record",
    "net.link": "net.caution",
    "net.reporter": "net.mqtt net.stream",
    "display.service": "display.* drivers.ssd1306",
    "modbus.server": "modbus.registers",
    "remote.service": "remote.session",
    "services.rtc": "drivers.ds3231",
}
APART = ("clean_out", "generator", "mode", "operator", "tariff")  # of `control`: loaded when used


def link(package: Path) -> dict[str, str]:
    """The source of each module, by its path on the board."""
    paths = {_module_name(path, package): path for path in sorted(package.rglob("*.py"))}
    modules = {name: ast.parse(path.read_text(encoding="utf-8")) for name, path in paths.items()}
    homes = {
        name: f"pumpctl.{home}"
        for home, parts in JOINED.items()
        for name in modules
        if any(fnmatch(name, f"pumpctl.{part}") for part in [home, *parts.split()])
        and name.removeprefix("pumpctl.control.") not in APART
    }
    kept = reached_by_text(modules)
    strip(modules, homes)
    shorten_names(modules, kept)
    join(modules, homes)
    packages = {name for name, path in paths.items() if path.stem == "__init__"} - {"pumpctl"}
    flat = flatten(modules, packages)
    return {_board_path(name): ast.unparse(tree) for name, tree in flat.items()}


def _module_name(path: Path, package: Path) -> str:
    parts = path.relative_to(package).with_suffix("").parts
    return ".".join(["pumpctl", *parts]).removesuffix(".__init__")


def _board_path(name: str) -> str:
    return name.replace(".", "/") + ("/__init__.py" if name == "pumpctl" else ".py")
