"""The design and the setpoints as tables on a terminal."""

from rich.console import Console
from rich.styled import Styled
from rich.table import Table

from wetwell.language.text import Language, Text
from wetwell.report.words import ORIGINS, STATUSES
from wetwell.sizing import Design, StageDesign
from wetwell.sizing.results import Value
from wetwell.sizing.setpoints import Setpoints
from wetwell.station import Station

_COLOURS = {"pass": "green", "warn": "yellow", "fail": "bold red"}


def print_name(console: Console, station: Station) -> None:
    staged = len(station.stages) > 1
    console.print(f"{station.name} ({station.stage})" if staged else station.name, style="bold")


def print_design(console: Console, design: Design, language: Language) -> None:
    console.print(design.station.name, style="bold")
    console.print(_values(design, language))
    for stage in design.stages:
        staged = len(design.station.stages) > 1
        suffix = f" ({stage.name})" if staged else ""
        console.print("\n" + Text("Checks").render(language) + suffix, style="bold")
        console.print(_checks(stage, language))
        if omissions := stage.sheet.left_out():
            console.print("\n" + Text("Left out").render(language) + suffix, style="bold")
        for omission in omissions:
            console.print(f"  {omission.render(language)}")


def print_setpoints(
    console: Console, station: Station, setpoints: Setpoints, language: Language
) -> None:
    print_name(console, station)
    headings = (Text("Setpoint"), Text("Value"), Text("Origin"))
    table = Table(*(heading.render(language) for heading in headings), box=None, pad_edge=False)
    for name, _, value, origin in setpoints.rows():
        table.add_row(name, value.render(language).replace("; ", "\n"), origin.render(language))
    console.print(table)
    for warning in setpoints.warnings:
        line = Text("Warning: {warning}", warning=warning.render(language))
        console.print(line.render(language), style="yellow")


def _values(design: Design, language: Language) -> Table:
    """A column for each stage."""
    table = Table("", box=None, pad_edge=False, show_header=len(design.station.stages) > 1)
    sections: dict[str, dict[str, Value]] = {}
    for stage in design.stages:
        table.add_column(stage.name, justify="right", no_wrap=True)
        for key in stage.values:
            line = stage.sheet.values[key]
            sections.setdefault(line.section.render(language), {}).setdefault(key, line)
    table.add_column(no_wrap=True)
    table.add_column(style="dim")
    for section, lines in sections.items():
        table.add_row()
        table.add_row(section, style="bold")
        for key, line in lines.items():
            found = [stage.sheet.values.get(key) for stage in design.stages]
            origins = {ORIGINS[each.origin].render(language) for each in found if each}
            table.add_row(
                "  " + line.label.render(language),
                *(each.amount.digits(language) if each else "–" for each in found),
                line.amount.unit,
                ", ".join(sorted(origins - {""})),
            )
    return table


def _checks(stage: StageDesign, language: Language) -> Table:
    table = Table(box=None, show_header=False, padding=(0, 0, 0, 2))
    table.add_column(no_wrap=True)
    table.add_column(no_wrap=True)
    for check in stage.checks:
        status = Styled(STATUSES[check.status].render(language), _COLOURS[check.status])
        table.add_row(status, check.id, check.message.render(language))
    return table
