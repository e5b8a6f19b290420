"""`wetwell wiring`."""

from wetwell.cli.common import LanguageOption, ReportOption, StageOption, StationArgument, terminal


def wiring(
    station: StationArgument,
    stage: StageOption = None,
    report: ReportOption = None,
    language: LanguageOption = None,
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
    spoken = loaded.choose_language(language)
    check_outputs(loaded, {"--report": report})
    schedule = schedule_of(loaded)
    if report:
        from wetwell.report.wiring import wiring_report

        write_text(report, wiring_report(schedule, spoken))
    print_schedule(terminal(), schedule, spoken)
