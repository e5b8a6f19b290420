"""`wetwell wiring`."""

from wetwell.cli.common import ReportOption, StageOption, StationArgument, terminal
from wetwell.language import speech


def wiring(
    station: StationArgument,
    stage: StageOption = None,
    report: ReportOption = None,
) -> None:
    """List the terminals and float heights. The report adds the diagram and the parts.

    Example: wetwell wiring sewage --report wiring.html
    """
    from wetwell.base.files import write_text
    from wetwell.cli.outputs import check_outputs
    from wetwell.report.panel.schedule import schedule_of
    from wetwell.report.wiring_terminal import print_schedule
    from wetwell.station import load

    loaded = load(station, stage)
    spoken = speech.written(loaded.language)
    check_outputs(loaded, {"--report": report})
    schedule = schedule_of(loaded)
    if report:
        from wetwell.report.wiring import wiring_report

        write_text(report, wiring_report(schedule, spoken))
    print_schedule(terminal(), schedule, spoken)
