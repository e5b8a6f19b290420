"""A simulation and an acceptance test on a terminal."""

from typing import TYPE_CHECKING

from rich.console import Console
from rich.padding import Padding
from rich.styled import Styled
from rich.table import Table

from wetwell.language.text import Language, Text
from wetwell.report import run_words
from wetwell.report.terminal import print_name
from wetwell.sim.scenario import Scenario
from wetwell.sim.summary import Summary

if TYPE_CHECKING:
    from wetwell.verify.pairs import Pairs
    from wetwell.verify.proof import Proof
    from wetwell.verify.verdict import Verdict

_STYLES = {"pass": "green", "warn": "yellow", "fail": "bold red"}


def print_summary(
    console: Console, scenario: Scenario, summary: Summary, language: Language
) -> None:
    print_name(console, scenario.station)
    console.print(run_words.run_title(scenario).render(language))
    for line in run_words.fault_lines(scenario):
        console.print(f"{Text('Fault').render(language)}: {line.render(language)}")
    for note in scenario.notes:
        console.print(Padding.indent(note.render(language), 2))

    results = _table(["", ""], show_header=False)
    for label, value in run_words.results(scenario, summary, language):
        results.add_row(label.render(language), value.render(language))
    pumps = _table([heading.render(language) for heading in run_words.PUMP_HEADINGS])
    for row in run_words.pump_rows(summary):
        pumps.add_row(*(cell.render(language) for cell in row))
    console.print("", results, "", pumps, "")
    for status, conclusion in run_words.conclusions(summary):
        console.print(conclusion.render(language), style=_STYLES[status])


def print_verdict(console: Console, verdict: "Verdict", language: Language) -> None:
    print_name(console, verdict.scenario.station)
    console.print(verdict.LEGEND.render(language) + "\n")
    _print_cases(console, verdict, language)
    for mode in verdict.modes:
        console.print("\n" + run_words.mode_title(mode.mode_name).render(language), style="bold")
        _print_cases(console, mode, language)
    console.print()
    for passed, conclusion in sorted(verdict.conclusions(), key=lambda each: not each[0]):
        console.print(conclusion.render(language), style="bold green" if passed else "bold red")


def _print_cases(console: Console, verdict: "Verdict", language: Language) -> None:
    headings = [run_words.inflow_heading(each).render(language) for each in verdict.inflows]
    table = _table([Text("Trial").render(language), *headings])
    for trial, cases in verdict.rows().items():
        cells = (
            Styled(verdict.cell(case).render(language), "green" if case.passed else "bold red")
            for case in cases
        )
        table.add_row(trial, *cells)
    console.print(table, "")
    cycles = verdict.cycle_limits
    line = Text("Cycle limits: {what}", what=cycles.what).render(language)
    console.print(line, style="green" if cycles.passed else "bold red")

    if not verdict.scenario.mode:
        console.print("\n" + run_words.SPILL_TITLE.render(language), style="bold")
        console.print(run_words.SPILL_BASIS.render(language))
        spills = _table(["", ""], show_header=False)
        for inflow, seconds in verdict.seconds_to_spill:
            heading = run_words.inflow_heading(inflow).render(language)
            spills.add_row(f"  {heading}", run_words.time_to_spill(seconds).render(language))
        console.print(spills)

    for remedy in verdict.remedies:
        console.print(f"\n{remedy.letter}. {remedy.text.render(language)}.", style="bold")
        failures = Table(box=None, show_header=False, padding=(0, 0, 0, 2))
        for case in remedy.cases:
            heading = run_words.inflow_heading(case.scenario.inflow).render(language)
            failures.add_row(case.trial, heading, case.what.render(language))
        console.print(failures)
    if verdict.proof:
        _print_proof(console, verdict.proof, language)
    if verdict.pairs:
        _print_pairs(console, verdict.pairs, language)
    for warning in verdict.warnings:
        console.print("\n" + warning.render(language), style="yellow")


def _print_proof(console: Console, proof: "Proof", language: Language) -> None:
    console.print("\n" + proof.TITLE.render(language), style="bold")
    for paragraph in proof.paragraphs():
        console.print(paragraph.render(language))
    if proof.steps:
        _print_list(console, {f"{n}.": s.render(language) for n, s in enumerate(proof.steps, 1)})
    if proof.remedy:
        console.print(f"{proof.remedy.render(language)}.", style="bold")


def _print_pairs(console: Console, pairs: "Pairs", language: Language) -> None:
    console.print("\n" + pairs.TITLE.render(language), style="bold")
    console.print(pairs.LEGEND.render(language) + "\n")
    width = max(map(len, pairs.names))
    numbers = [f"{number:2}" for number in range(1, len(pairs.names) + 1)]
    for digit in (0, 1):
        heading = " ".join(number[digit] for number in numbers)
        console.print(f"{'':{width + 3}} {heading}", style="bold", soft_wrap=True)
    for number, (name, marks) in zip(numbers, pairs.matrix().items(), strict=True):
        row = " ".join(f"{mark:1}" for mark in marks)
        console.print(f"{number} {name:{width}} {row}".rstrip(), soft_wrap=True)
    for group in pairs.excused():
        title = Text("{letter}. Excused, as {excuse}", letter=group.letter, excuse=group.excuse)
        console.print("\n" + title.render(language), style="bold")
        _print_list(
            console, {f"{p.first}, {p.second}": p.what().render(language) for p in group.pairs}
        )
    if failures := pairs.failures():
        console.print("\n" + Text("Failures").render(language), style="bold red")
        _print_list(console, {f"{p.first}, {p.second}": p.why().render(language) for p in failures})


def _print_list(console: Console, rows: dict[str, str]) -> None:
    table = Table(box=None, show_header=False, padding=(0, 0, 0, 2))
    for row in rows.items():
        table.add_row(*row)
    console.print(table)


def _table(headings: list[str], show_header: bool = True) -> Table:
    """Names down the left, and figures to the right of them."""
    table = Table(box=None, pad_edge=False, show_header=show_header)
    table.add_column(headings[0], no_wrap=True)
    for heading in headings[1:]:
        table.add_column(heading, justify="right", overflow="fold")
    return table
