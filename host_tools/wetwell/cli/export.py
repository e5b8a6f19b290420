"""`wetwell export`."""

from pathlib import Path
from typing import Annotated

import typer

from wetwell.cli import plant
from wetwell.cli.common import StageOption, StationArgument
from wetwell.language import speech
from wetwell.language.text import Text


def export(
    station: StationArgument,
    swmm: Annotated[
        Path, typer.Option("--swmm", metavar="FILE.inp", help="A model for EPA SWMM 5.")
    ],
    stage: StageOption = None,
    inflow: plant.Inflow = None,
    duration: plant.Duration = None,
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
    """Write the station for a network model, and say what that leaves out.

    Example: wetwell export sewage --swmm sewage.inp
    """
    from wetwell.base.files import write_text
    from wetwell.cli.outputs import check_outputs
    from wetwell.sim.scenario import record_file, scenario_of
    from wetwell.sim.swmm import left_out, model
    from wetwell.station import load

    loaded = load(station, stage)
    spoken = speech.written(loaded.language)
    check_outputs(loaded, {"--swmm": swmm}, record_file(inflow), record_file(river))
    scenario = scenario_of(
        loaded, inflow, duration, river=river, river_column=river_column, column=column, unit=unit,
        date_order=date_order, decimal=decimal, time_unit=time_unit, sheet=sheet, pumps=pumps,
    )  # fmt: skip
    write_text(swmm, model(scenario, spoken))
    for line in (Text("Wrote {file}", file=swmm), *scenario.notes, *left_out(scenario)):
        print(line.render(spoken))
