"""What a station did in each of some spans of time, and why those figures may be wrong.

`history`, the dashboard and the monthly report all count here, so they warn alike.
"""

import math
import sqlite3
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from wetwell.language.text import Text
from wetwell.record import history
from wetwell.record.activity import OVERFLOW, Entry, Spell, entries, spells
from wetwell.record.incidents import Incidents, Outage, Spill
from wetwell.record.periods import Span
from wetwell.record.store import latest_state

# How far from a span the other end of a run or an overflow is looked for, in events.
CONTEXT = 1000
WARNINGS = {
    "gap": Text("Events are missing, so the figures may be too low."),
    "outage": Text(
        "The station had no power for part of the time. A spill then is only estimated."
    ),
    "cut_short": Text("A restart cut a run or an overflow short, so its time may be too low."),
    "undated": Text("Some events have no time, and may belong to this period or to another."),
    "unheard": Text("The record does not cover the whole period."),
}


@dataclass
class Totals:
    """Counts and seconds are by pump."""

    span: Span
    counts: Counter[int] = field(default_factory=Counter)
    seconds: defaultdict[int, float] = field(default_factory=lambda: defaultdict(float))
    volumes_m3: defaultdict[int, float] = field(default_factory=lambda: defaultdict(float))
    estimated: set[int] = field(default_factory=set)  # the pumps with a volume not measured
    alarms: Counter[str] = field(default_factory=Counter)
    outages: list[Outage] = field(default_factory=list)  # any that reach into the span
    spills: list[Spill] = field(default_factory=list)
    undated: int = 0
    cut_short: int = 0
    doubts: set[str] = field(default_factory=set)

    def count(self, entry: Entry) -> None:
        if self.span.since <= entry.at < self.span.until:
            self.undated += entry.time_source is None
            if entry.type == "start" and entry.pump:
                self.counts[entry.pump] += 1
            elif entry.type == "alarm" and entry.alarm:
                self.alarms[entry.alarm] += 1

    def add(self, spell: Spell) -> None:
        since, until = self.span.since, self.span.until
        self.cut_short += spell.cut_short and since <= spell.until < until
        if spell.pump == OVERFLOW:
            return
        self.seconds[spell.pump] += spell.seconds_within(since, until)
        if spell.pumped_m3 is not None:
            self.volumes_m3[spell.pump] += spell.volume_within(since, until)
        if not spell.measured and spell.seconds_within(since, until):
            self.estimated.add(spell.pump)

    def pumps(self) -> set[int]:
        return self.counts.keys() | self.seconds.keys()

    def warnings(self) -> list[str]:
        counted = {"cut_short": self.cut_short, "outage": self.outages}
        return [name for name in WARNINGS if name in self.doubts or counted.get(name)]

    def seconds_of(self, incidents: Iterable[Outage | Spill]) -> float:
        span = self.span
        return sum(min(each.until, span.until) - max(each.since, span.since) for each in incidents)

    def spills_begun(self) -> int:
        return sum(spill.since >= self.span.since for spill in self.spills)

    def spilled_m3(self) -> float | None:
        """None if that of any spill is unknown."""
        total = 0.0
        for spill in self.spills:
            if spill.volume_m3 is None:
                return None
            total += spill.volume_m3 * self.seconds_of([spill]) / (spill.until - spill.since or 1)
        return total


def journal_around(db: sqlite3.Connection, station: str, span: Span) -> Iterator[Entry]:
    def reach(side: str, order: str, edge: float) -> float:
        nearest = f"SELECT at FROM events WHERE station = ? AND at {side} ? ORDER BY at {order}"
        times = db.execute(f"{nearest} LIMIT {CONTEXT}", (station, edge)).fetchall()
        return times[-1][0] if times else edge

    return entries(db, station, (reach("<", "DESC", span.since), reach(">=", "ASC", span.until)))


def tally(
    db: sqlite3.Connection,
    station: str,
    spans: list[Span],
    journal: Iterable[Entry],
    on_run: Callable[[Spell], None] = lambda _: None,
) -> list[Totals]:
    """The spans are in order, and do not overlap."""
    totals, ends = [Totals(span) for span in spans], [span.until for span in spans]
    state, state_time = latest_state(db, station)
    incidents = Incidents(db, station, state)

    def during(since: float, until: float) -> list[Totals]:
        near = totals[bisect_right(ends, since) : bisect_right(ends, until) + 1]
        return [total for total in near if total.span.since <= until]

    def counted() -> Iterator[Entry]:
        undated_since = None
        for entry in journal:
            for total in during(entry.at, entry.at):
                total.count(entry)
            if undated_since is None and not entry.time_source:
                undated_since = entry.at
            elif undated_since is not None and entry.time_source:
                _doubt(during(undated_since, entry.at), "undated")
                undated_since = None
            incidents.follow(entry)
            yield entry
        _doubt([] if undated_since is None else during(undated_since, math.inf), "undated")

    for spell in spells(db, station, counted()):
        if spell.pump == OVERFLOW:
            incidents.add_overflow(spell)
        else:
            on_run(spell)
        for total in during(spell.since, spell.until):
            total.add(spell)
    incidents.end(state_time)
    for outage in incidents.outages:
        for total in during(outage.since, outage.until):
            total.outages.append(outage)
    for spill in incidents.spills():
        for total in during(spill.since, spill.until):
            total.spills.append(spill)
    gaps = history.gaps(db, station)
    _doubt([total for total in totals if any(gap.touches(total.span) for gap in gaps)], "gap")
    return totals


def _doubt(totals: Iterable[Totals], warning: str) -> None:
    for total in totals:
        total.doubts.add(warning)


def extent(db: sqlite3.Connection, station: str) -> Span | None:
    """From the station's first event to its last sign of life."""
    edge = "SELECT at - coalesce(run_s, 0) * ? FROM events WHERE station = ? ORDER BY at {} LIMIT 1"
    first = db.execute(edge.format("ASC"), (1, station)).fetchone()
    if not first:
        return None
    (last,) = db.execute(edge.format("DESC"), (0, station)).fetchone()
    return Span(first[0], max(last, latest_state(db, station)[1] or last))
