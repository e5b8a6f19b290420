"""Size, simulate and flash the controller of a sewage or flood pump station.

The Python API is what `__all__` names, and nothing else. See docs/python-api.md.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from wetwell.base.errors import InputError, WetwellError

if TYPE_CHECKING:
    from wetwell.sim.engine import simulate
    from wetwell.sim.summary import Summary
    from wetwell.sizing import Check, Design, StageDesign, design
    from wetwell.station import Station, load

__all__ = [
    "Check",
    "Design",
    "InputError",
    "StageDesign",
    "Station",
    "Summary",
    "WetwellError",
    "design",
    "load",
    "simulate",
]

# Imported on first use, so that the command starts quickly.
_HOMES = {
    "station": ("Station", "load"),
    "sizing": ("Check", "Design", "StageDesign", "design"),
    "sim.engine": ("simulate",),
    "sim.summary": ("Summary",),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
