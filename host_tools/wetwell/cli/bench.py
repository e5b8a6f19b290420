"""`wetwell bench`."""

import signal
from pathlib import Path
from typing import Annotated

import typer

from wetwell.cli import plant
from wetwell.cli.common import StageOption, StationArgument

SpeedOption = Annotated[
    float,
    typer.Option(
        "--speed", min=0.1, max=1e6, metavar="N", help="Run the clock up to N times faster."
    ),
]


def bench(
    station: StationArgument,
    folder: Annotated[
        Path, typer.Option("--dir", metavar="DIR", help="Keeps the flash, and offers DIR/tty.")
    ],
    stage: StageOption = None,
    speed: SpeedOption = 1,
    slow_flash: Annotated[
        bool, typer.Option("--slow-flash", help="Let the flash's reads and erases take time.")
    ] = False,
    inflow: plant.Inflow = None,
    start_level: plant.StartLevel = None,
    fault: plant.Faults = None,
    river: plant.River = None,
    column: plant.Column = None,
    unit: plant.Unit = None,
    date_order: plant.DateOrder = None,
    decimal: plant.Decimal = None,
    time_unit: plant.TimeUnit = None,
    sheet: plant.Sheet = None,
    pumps: plant.Pumps = None,
    river_column: plant.RiverColumn = None,
) -> None:
    """Run a virtual board, wired to the simulated well, until it is interrupted.

    Example: wetwell bench diquinha --dir board --speed 100
    """
    from wetwell.base import programs
    from wetwell.sim.scenario import scenario_of
    from wetwell.station import load

    reading = {"column": column, "unit": unit, "date_order": date_order, "decimal": decimal}
    reading |= {"time_unit": time_unit, "sheet": sheet, "pumps": pumps}
    scenario = scenario_of(
        load(station, stage), inflow, None, start_level, fault or (), river, river_column, **reading
    )
    programs.require_linux()
    from wetwell.bench.board import Bench

    board = Bench(scenario, folder, speed)
    if slow_flash:
        board.flash.take_time()
    for ending in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(ending, lambda *_: board.stop())
    for note in scenario.notes:
        print(note)
    print(f"The board's port is {board.port.link}. Its well gets {scenario.inflow.label}.")
    if board.rs485:
        print(f"Its Modbus RTU line is {board.rs485.port.link}.")
    if port := scenario.station.modbus.tcp_port:
        print(f"It serves Modbus TCP on 127.0.0.1:{port}.")
    if board.front:
        print(
            f"Its display is {board.front.picture}. Press keys: echo next ok > {board.front.keys}"
        )
    if any(each.name.endswith(("out", "unset")) for each in scenario.faults):
        print("Here, `wetwell service` and `wetwell clean-out` give the operator's commands.")
    print(f"Relay changes go to {folder / 'relays.jsonl'}. Ctrl-C cuts the power.", flush=True)
    board.run()
