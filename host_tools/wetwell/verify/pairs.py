"""Every pair of faults, in both orders, at each inflow. The first goes unmended."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from string import ascii_lowercase
from typing import Any, NamedTuple

from wetwell.base import processes
from wetwell.language.text import Language, Plural, Text
from wetwell.sim.faults import Fault, to_scans_ms
from wetwell.sim.inflows import Inflow
from wetwell.sim.scenario import River, Scenario
from wetwell.station import Station
from wetwell.verify import promise, trials
from wetwell.verify.excuses import Excuse
from wetwell.verify.modes import in_mode
from wetwell.verify.promise import Harm
from wetwell.verify.trials import Run

FAILED = "X"
SMALL = Text(
    "two witnesses fail, and the harm is small: at most an hour of dry running in three days, and a"
    " tenth of the inflow"
)
_DRIFT_SHOWS_MS = 3_600_000
_QUIET_CYCLES = 20


class Outcome(NamedTuple):
    """Of a run that spilled or ran dry."""

    harm: Harm
    inflow: Inflow
    faults: tuple[Fault, ...]

    @property
    def excuse(self) -> Text | None:
        """Each needs an alarm too."""
        cause = self.harm.cause
        if not self.harm.alarmed:
            return None
        if isinstance(cause, Excuse):
            return cause.when
        return SMALL if self.harm.is_small and cause == promise.TWO_LIARS else None

    def is_worse_than(self, other: "Outcome | None") -> bool:
        """An excused run has not been followed yet. A spill is worst at the largest inflow."""

        def rank(outcome: Outcome) -> tuple[bool, bool, float, float]:
            harm, is_excused = outcome.harm, isinstance(outcome.harm.cause, Excuse)
            inflow = max(outcome.inflow.flows) if harm.spilled_m3 else 0
            return (
                not outcome.excuse,
                is_excused,
                inflow * is_excused,
                harm.spilled_m3 or harm.seconds,
            )

        return not other or rank(self) > rank(other)


@dataclass(frozen=True)
class Pair:
    first: str
    second: str
    worst: Outcome | None  # None if no run spilled or ran dry

    @property
    def passed(self) -> bool:
        return not self.worst or self.worst.excuse is not None

    def what(self) -> Text:
        if not self.worst:
            return Text("no spill and no dry run")
        return Text(
            "{inflow}: {what}", inflow=self.worst.inflow.label, what=self.worst.harm.describe()
        )

    def why(self) -> Text:
        if excuse := self.worst and self.worst.excuse:
            return Text("{what}; excused, as {excuse}", what=self.what(), excuse=excuse)
        return self.what()


class Excused(NamedTuple):
    letter: str
    excuse: Text
    pairs: list[Pair]


@dataclass(frozen=True)
class Pairs:
    names: list[str]
    found: dict[tuple[str, str], Pair]

    TITLE = Text("Pairs of faults")
    LEGEND = Text(
        "Each row is the first fault, and each column the second. A dot passes, a letter names an"
        " excuse, and X fails. Each harm is the worst that was found, over three days."
    )

    @property
    def passed(self) -> bool:
        return not self.failures()

    def failures(self) -> list[Pair]:
        return [pair for pair in self.found.values() if not pair.passed]

    def excused(self) -> list[Excused]:
        groups: dict[str, tuple[Text, list[Pair]]] = {}
        for pair in self.found.values():
            if pair.worst and (excuse := pair.worst.excuse):
                groups.setdefault(excuse.template, (excuse, []))[1].append(pair)
        return [
            Excused(letter, *group)
            for letter, group in zip(ascii_lowercase, groups.values(), strict=False)
        ]

    def matrix(self) -> dict[str, list[str]]:
        """A row of marks for each first fault. Two that cannot meet have none."""
        marks = {key: "·" if pair.passed else FAILED for key, pair in self.found.items()}
        for letter, _, pairs in self.excused():
            marks |= {(pair.first, pair.second): letter for pair in pairs}
        return {a: [marks.get((a, b), "") for b in self.names] for a in self.names}

    def conclusion(self) -> Text:
        excused = sum(len(pairs) for *_, pairs in self.excused())
        return Text(
            "Of {total} pairs of faults, {failed} and {excused}.",
            total=len(self.found),
            failed=Plural("{count} fails", "{count} fail", len(self.failures())),
            excused=Plural("{count} is excused", "{count} are excused", excused),
        )

    def to_json(self, language: Language) -> list[dict[str, Any]]:
        return [
            {
                "first": pair.first,
                "second": pair.second,
                "passed": pair.passed,
                "excused": pair.passed and pair.worst is not None,
                "why": pair.why().render(language),
                "spilled_m3": round(pair.worst.harm.spilled_m3, 3) if pair.worst else 0,
                "harm_s": round(pair.worst.harm.seconds, 1) if pair.worst else 0,
            }
            for pair in self.found.values()
        ]


def try_pairs(
    station: Station,
    river: River | None = None,
    progress: Callable[[int, int], None] = lambda *_: None,
    mode: str = "",
) -> Pairs:
    base = in_mode(station, river, mode)
    names = list(trials.single_faults(base))
    found = {(a, b): Pair(a, b, None) for a in names for b in names if _go_together(a, b)}
    jobs = [(first, inflow) for first in names for inflow in trials.design_inflows(base)]
    with processes.pool(_begin, station, river, mode) as pool:
        for done, outcomes in enumerate(pool.map(_after, *zip(*jobs, strict=True)), 1):
            for key, outcome in outcomes:
                if outcome.is_worse_than(found[key].worst):
                    found[key] = Pair(*key, outcome)
            progress(done, len(jobs))
        excused = {key: p.worst for key, p in found.items() if p.worst and p.passed}
        for key, outcome in zip(excused, pool.map(_in_full, excused.values()), strict=True):
            found[key] = Pair(*key, outcome)
    return Pairs(names, found)


def _go_together(first: str, second: str) -> bool:
    """A sensor, a float or the flap has one fault at a time."""
    part = first.partition(".")[0]
    return first != second and (part.startswith("pump") or part != second.partition(".")[0])


_worker: dict[str, Scenario] = {}


def _begin(station: Station, river: River | None, mode: str) -> None:
    _worker["base"] = in_mode(station, river, mode)


def _after(first: str, inflow: Inflow) -> list[tuple[tuple[str, str], Outcome]]:
    scenario = trials.duty(_worker["base"], inflow)
    worst: dict[tuple[str, str], Outcome] = {}
    for second, faults in _schedules(scenario, first):
        for outcome in _outcomes(trials.run(scenario, faults)):
            if outcome.is_worse_than(worst.get((first, second))):
                worst[first, second] = outcome
    return list(worst.items())


def _schedules(scenario: Scenario, first: str) -> Iterator[tuple[str, tuple[Fault, ...]]]:
    """Both come together in mid-run. Or the first comes while the well fills, and the second at
    each moment of a cycle under the first."""
    moments = trials.moments(trials.run(scenario, with_events=True), first)
    filling, mid_run = moments[0], moments[len(moments) * 2 // 3]
    early = trials.lasting(first, filling)
    alone = trials.run(scenario, early, with_events=True)
    settled_s = min(trials.steady_ms(early), filling + _DRIFT_SHOWS_MS) / 1000
    for second in trials.single_faults(scenario):
        if _go_together(first, second):
            yield second, trials.lasting(first, mid_run) + trials.lasting(second, mid_run)
            for moment in trials.moments(alone, second, settled_s):
                yield second, early + trials.lasting(second, moment)


def _outcomes(run: Run) -> list[Outcome]:
    """Only a harm with no excuse must be followed to see whether it passes."""
    scenario, summary = run.scenario, run.summary
    harms = promise.harms(scenario) if summary.overflow_m3 or summary.dry_run_s else []
    if harms and not all(isinstance(harm.cause, Excuse) and harm.alarmed for harm in harms):
        harms = _followed(scenario, min(harm.begins_s for harm in harms))
    return [Outcome(harm, scenario.inflow, scenario.faults) for harm in harms]


def _followed(scenario: Scenario, from_s: float) -> list[Harm]:
    for_three_days = replace(scenario, duration_ms=to_scans_ms(from_s + promise.WINDOW_S))
    return promise.harms(for_three_days, _QUIET_CYCLES)


def _in_full(outcome: Outcome) -> Outcome:
    """With the figures of three days."""
    scenario = replace(trials.duty(_worker["base"], outcome.inflow), faults=outcome.faults)
    worst = None
    for harm in _followed(scenario, outcome.harm.begins_s):
        if outcome._replace(harm=harm).is_worse_than(worst):
            worst = outcome._replace(harm=harm)
    return worst or outcome
