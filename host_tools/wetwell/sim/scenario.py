"""What is to be simulated: a station, an inflow, a first level and faults."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from os import PathLike
from pathlib import Path
from statistics import fmean
from typing import Any

from pumpctl.control.clock import SCAN_MS
from wetwell.board.control import control_settings
from wetwell.design import Plant, for_simulation
from wetwell.errors import InputError
from wetwell.setpoints import Setpoints, derive
from wetwell.sim import inflows
from wetwell.sim.faults import Fault, input_needed, parse_fault, to_scans_ms
from wetwell.sim.inflows import Inflow
from wetwell.station import Station, parse_quantity
from wetwell.station.problems import quoted
from wetwell.station.units import DAY, YEAR, Amount, metres
from wetwell.text import Text

LONGEST_YEARS = 200
LARGEST_INFLOW = 100_000  # m³/s
FAR = 50


@dataclass(frozen=True)
class Scenario:
    station: Station
    setpoints: Setpoints
    plant: Plant
    control: dict[str, Any]  # as the board gets it
    inflow: Inflow
    duration_ms: int
    start_level: float
    faults: tuple[Fault, ...] = ()
    begins: datetime | None = None  # by the clock of an inflow file
    notes: tuple[Text, ...] = ()


def scenario_of(
    station: Station,
    inflow: str | PathLike[str] | None = None,
    duration: str | None = None,
    start_level: str | None = None,
    faults: Iterable[str] = (),
    **reading: str | None,
) -> Scenario:
    """Each argument is the text of the command's option. `reading` is for an inflow file."""
    setpoints, plant = derive(station), for_simulation(station)
    scenario = Scenario(
        station,
        setpoints,
        plant,
        control_settings(station, setpoints, plant),
        _usual_inflow(setpoints, plant),
        duration_ms=to_scans_ms(max(DAY, plant.storm.base_time if plant.storm else 0)),
        start_level=min(setpoints.stop),
        faults=tuple(parse_fault(str(text), setpoints.pumps, station.language) for text in faults),
    )
    if record := inflow_file(inflow):
        scenario = _with_record(scenario, record, reading)
    elif given := [name for name, value in reading.items() if value is not None]:
        raise InputError(f"--{given[0].replace('_', '-')} is for an inflow file")
    elif inflow is not None:
        flow = _quantity(station, "--inflow", inflow, "flow")
        if not 0 <= flow <= LARGEST_INFLOW:
            bounds = f"0 and {LARGEST_INFLOW} m³/s"
            raise InputError(f"--inflow: {quoted(inflow)} is not between {bounds}")
        scenario = replace(scenario, inflow=inflows.constant(flow))
    if duration is not None:
        seconds = _quantity(station, "--duration", duration, "time")
        if not SCAN_MS / 1000 <= seconds <= LONGEST_YEARS * YEAR:
            bounds = f"{SCAN_MS / 1000} s and {LONGEST_YEARS} years"
            raise InputError(f"--duration: {quoted(duration)} is not between {bounds}")
        scenario = replace(scenario, duration_ms=to_scans_ms(seconds))
    if start_level is not None:
        level = _quantity(station, "--start-level", start_level, "length")
        if not setpoints.floor <= level <= setpoints.overflow:
            raise InputError(
                f"--start-level: {quoted(start_level)} is not between the floor,"
                f" {metres(setpoints.floor)}, and the overflow, {metres(setpoints.overflow)}"
            )
        scenario = replace(scenario, start_level=level)
    return replace(scenario, notes=(*scenario.notes, *_cautions(scenario, bool(record))))


def _usual_inflow(setpoints: Setpoints, plant: Plant) -> Inflow:
    if plant.storm:
        return inflows.storm(plant.storm)
    if flows := plant.design_flows.values():
        return inflows.daily(min(flows), max(flows))
    return inflows.constant(setpoints.pump_flow / 2)


def inflow_file(inflow: str | PathLike[str] | None) -> Path | None:
    """Whatever is not written as a number and a unit is taken for a file's name."""
    if isinstance(inflow, PathLike):
        return Path(inflow)
    if not (isinstance(inflow, str) and inflow.strip()):
        return None
    is_flow = re.match(r"\s*[-+−]?[.,]?\d", inflow) and not re.search(r"\.[A-Za-z]{3,4}$", inflow)
    return None if is_flow and not os.path.isfile(inflow) else Path(inflow)


def _with_record(scenario: Scenario, path: Path, reading: dict[str, str | None]) -> Scenario:
    from wetwell.records import read_inflow

    record = read_inflow(path, **reading)
    return replace(
        scenario,
        inflow=Inflow(Text("the file {name}", name=path.name), record.times, record.flows),
        duration_ms=max(SCAN_MS, to_scans_ms(record.times[-1])),
        begins=record.start,
        notes=tuple(record.notes),
    )


def _quantity(station: Station, option: str, text: object, kind: str) -> float:
    try:
        return parse_quantity(str(text), kind, station.language)
    except InputError as error:
        raise InputError(f"{option}: {error}") from None


def _far_from_the_station(scenario: Scenario) -> Iterable[Text]:
    """A wrong unit or decimal mark is out by a factor of 60 or more."""
    setpoints, flows = scenario.setpoints, scenario.inflow.flows
    mean = fmean(flows)
    least = min([setpoints.pump_flow, *scenario.plant.design_flows.values()])
    if 0 < mean < least / FAR or mean > setpoints.pump_flow * setpoints.pumps * FAR / 10:
        yield Text(
            "Caution: the file's mean flow, {mean}, is far from a pump's {pump}. Check --unit and"
            " --decimal.",
            mean=Amount(mean, "L/s"),
            pump=Amount(setpoints.pump_flow, "L/s"),
        )


def _cautions(scenario: Scenario, recorded: bool) -> Iterable[Text]:
    if recorded and scenario.duration_ms > to_scans_ms(scenario.inflow.times[-1]):
        yield Text("The run is longer than the file, so its last flow goes on.")
    if recorded:
        yield from _far_from_the_station(scenario)
    for fault in scenario.faults:
        needed = input_needed(fault.name)
        if needed and needed not in scenario.station.board.inputs:
            yield Text(
                "{fault} does nothing: board.inputs has no {input}.", fault=fault.name, input=needed
            )
        elif fault.name.startswith("level.") and not scenario.control["sensors"]:
            yield Text("{fault} does nothing: the station has no sensor.", fault=fault.name)
        elif fault.start_ms >= scenario.duration_ms:
            yield Text("{fault} does nothing: the run ends before it begins.", fault=fault.name)
