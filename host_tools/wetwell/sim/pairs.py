"""Every pair of faults, in both orders, at each inflow. The first goes unmended."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from string import ascii_lowercase
from typing import Any, NamedTuple

from wetwell import processes
from wetwell.sim import excuses, trials
from wetwell.sim.faults import Fault
from wetwell.sim.inflows import Inflow
from wetwell.sim.modes import in_mode
from wetwell.sim.scenario import River, Scenario
from wetwell.sim.trials import Run
from wetwell.station import Station
from wetwell.station.units import duration
from wetwell.text import Language, Text

FAILED = "X"
LEVEL_ALARMS = {"high_level", "low_level", "overflow"}  # they name no fault
_DRIFT_SHOWS_MS = 3_600_000


class Outcome(NamedTuple):
    """Of a run that spilled or ran dry."""

    what: Text
    excuse: Text | None
    inflow: Inflow
    faults: tuple[Fault, ...]
    duration_ms: int

    def is_worse_than(self, other: "Outcome | None") -> bool:
        return not other or bool(other.excuse and not self.excuse)


@dataclass(frozen=True)
class Pair:
    first: str
    second: str
    worst: Outcome | None  # None if no run spilled or ran dry

    @property
    def passed(self) -> bool:
        return not self.worst or self.worst.excuse is not None

    def why(self) -> Text:
        if not self.worst:
            return Text("no spill and no dry run")
        what = Text("{inflow}: {what}", inflow=self.worst.inflow.label, what=self.worst.what)
        excuse = self.worst.excuse
        return Text("{what}; excused, as {excuse}", what=what, excuse=excuse) if excuse else what


class Excused(NamedTuple):
    letter: str
    excuse: Text
    pairs: list[Pair]

    def by_first(self) -> dict[str, list[str]]:
        seconds: dict[str, list[str]] = {}
        for pair in self.pairs:
            seconds.setdefault(pair.first, []).append(pair.second)
        return seconds


@dataclass(frozen=True)
class Pairs:
    names: list[str]
    found: dict[tuple[str, str], Pair]

    TITLE = Text("Pairs of faults")
    LEGEND = Text(
        "Each row is the first fault, and each column the second. A dot passes, a letter names an"
        " excuse, and X fails."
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
        return Text(
            "Of {total} pairs of faults, {failed} fail and {excused} are excused.",
            total=len(self.found),
            failed=len(self.failures()),
            excused=sum(len(pairs) for *_, pairs in self.excused()),
        )

    def to_json(self, language: Language) -> list[dict[str, Any]]:
        return [
            {
                "first": pair.first,
                "second": pair.second,
                "passed": pair.passed,
                "excused": pair.passed and pair.worst is not None,
                "why": pair.why().render(language),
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


def _outcomes(run: Run) -> Iterator[Outcome]:
    scenario, summary = run.scenario, run.summary
    details = scenario.inflow, scenario.faults, scenario.duration_ms
    if summary.first_overflow_s is not None:
        what = Text("the well spills after {time}", time=duration(summary.first_overflow_s))
        yield Outcome(what, excuses.for_spill(scenario, _acting(run)), *details)
    if summary.dry_run_s:
        what = Text("a pump runs dry for {time}", time=duration(summary.dry_run_s))
        names = {fault.name for fault in scenario.faults}
        excuse = excuses.for_dry_run(scenario, names)
        if excuse and set(summary.alarms) <= LEVEL_ALARMS:
            what = Text("{what}, with no alarm", what=what)
            excuse = excuses.for_silence(scenario, names)
        yield Outcome(what, excuse, *details)


def _acting(run: Run) -> set[str]:
    """At the first spill. A power cut acts until the pumps have had time to start again."""
    control, spills_ms = run.scenario.control, (run.summary.first_overflow_s or 0) * 1000
    stagger = control["modes"].get(run.scenario.mode, {}).get("stagger", control["stagger"])
    restart_ms = max(control["min_off"], control["power_up_delay"]) + control["pumps"] * stagger
    return {f.name for f in run.scenario.faults if f.start_ms <= spills_ms <= f.end_ms + restart_ms}
