"""`wetwell design`."""

from typing import Annotated

import typer

from wetwell.base.errors import WetwellError
from wetwell.cli.common import (
    JsonOption,
    ReportOption,
    StageOption,
    StationArgument,
    print_json,
    terminal,
)
from wetwell.language import speech
from wetwell.language.text import Text


def design(
    station: StationArgument,
    stage: StageOption = None,
    as_json: JsonOption = False,
    report: ReportOption = None,
    strict: Annotated[bool, typer.Option("--strict", help="Exit 1 if a check fails.")] = False,
) -> None:
    """Size a station and check it, at every stage unless one is named.

    Example: wetwell design sewage --report sewage.html
    """
    from wetwell.base.files import write_text
    from wetwell.cli.outputs import check_outputs
    from wetwell.sizing import outcome
    from wetwell.station import load

    loaded = load(station, stage)
    spoken = speech.written(loaded.language)
    check_outputs(loaded, {"--report": report})
    result = outcome.design(loaded)
    if stage is not None:
        result = result.only(loaded.stage)
    if report:
        from wetwell.report.design import design_report

        write_text(report, design_report(result, spoken))
    if as_json:
        print_json(result.to_json(spoken))
    else:
        from wetwell.report.terminal import print_design

        print_design(terminal(), result, spoken)
    if strict and not result.passed:
        failed = {c.id: None for each in result.stages for c in each.checks if c.status == "fail"}
        raise WetwellError(Text("the design fails {listed}", listed=", ".join(failed)))
