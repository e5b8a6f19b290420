"""The simulator: compiled if that was built from today's sources, and else in plain Python."""

import os
from collections.abc import Iterable
from importlib import import_module
from typing import TYPE_CHECKING

from wetwell.sim import native
from wetwell.sim.scenario import scenario_of
from wetwell.sim.summary import Summary
from wetwell.station import Station, load

if TYPE_CHECKING or not native.is_in_use():
    from wetwell.sim.runner import Simulation
else:
    Simulation = import_module(f"{native.PACKAGE}.runner").Simulation

__all__ = ["Simulation", "simulate"]


def simulate(
    station: Station | str | os.PathLike[str],
    *,
    inflow: str | os.PathLike[str] | None = None,
    duration: str | None = None,
    start_level: str | None = None,
    faults: Iterable[str] = (),
    river: str | os.PathLike[str] | None = None,
) -> Summary:
    """Run a station's controller against its well. The options are written as for the command."""
    loaded = station if isinstance(station, Station) else load(station)
    listed = [faults] if isinstance(faults, str) else faults
    return Simulation(scenario_of(loaded, inflow, duration, start_level, listed, river)).run()
