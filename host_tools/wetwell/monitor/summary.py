"""Starts, run time and overflows by local day or month."""

import sqlite3
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import tzinfo
from typing import Any

from wetwell.monitor import history
from wetwell.monitor.activity import OVERFLOW, Entry, Spell, entries, spells
from wetwell.monitor.periods import Span, periods
from wetwell.monitor.store import latest_state


@dataclass
class Totals:
    """What happened within a span. Counts and seconds are by pump, with OVERFLOW as one more."""

    span: Span
    counts: Counter[int] = field(default_factory=Counter)
    seconds: defaultdict[int, float] = field(default_factory=lambda: defaultdict(float))
    volumes_m3: defaultdict[int, float] = field(default_factory=lambda: defaultdict(float))
    estimated: set[int] = field(default_factory=set)  # the pumps with a volume not measured
    undated: int = 0
    cut_short: int = 0

    def count(self, entry: Entry) -> None:
        if self.span.since <= entry.at < self.span.until:
            self.undated += entry.time_source is None
            if entry.type == "start" and entry.pump:
                self.counts[entry.pump] += 1
            elif entry.type == "alarm" and entry.alarm == "overflow":
                self.counts[OVERFLOW] += 1

    def add(self, spell: Spell) -> None:
        since, until = self.span.since, self.span.until
        self.seconds[spell.pump] += spell.seconds_within(since, until)
        if spell.pumped_m3 is not None:
            self.volumes_m3[spell.pump] += spell.volume_within(since, until)
        if spell.pump != OVERFLOW and not spell.measured and spell.seconds_within(since, until):
            self.estimated.add(spell.pump)
        self.cut_short += spell.cut_short and since <= spell.until < until

    def pumps(self) -> set[int]:
        return (self.counts.keys() | self.seconds.keys()) - {OVERFLOW}


def summarise(
    db: sqlite3.Connection, station: str, span: Span, monthly: bool, zone: tzinfo | None
) -> list[dict[str, Any]]:
    """A row for every period from the station's first event to its last sign of life."""
    first, last = db.execute(
        "SELECT min(at - coalesce(run_s, 0)), max(at) FROM events WHERE station = ?", [station]
    ).fetchone()
    if first is None:
        return []
    state, state_time = latest_state(db, station)
    last = min(max(last, state_time or last), span.until - 0.001)
    rows = {
        name: Totals(Span(max(period.since, span.since), min(period.until, span.until)))
        for name, period in periods(max(first, span.since), last, monthly, zone)
    }
    totals = list(rows.values())
    ends = [total.span.until for total in totals]

    def during(since: float, until: float) -> list[Totals]:
        return totals[bisect_right(ends, since) : bisect_right(ends, until) + 1]

    def counted() -> Iterator[Entry]:
        for entry in entries(db, station):
            for total in during(entry.at, entry.at):
                total.count(entry)
            yield entry

    for spell in spells(db, station, counted()):
        for total in during(spell.since, spell.until):
            total.add(spell)
    pumps = max([len(state.pumps), *(pump for total in totals for pump in total.pumps())])
    gaps = history.gaps(db, station)
    return [
        {"station": station, "period": name}
        | _figures(total, range(1, pumps + 1), state.is_blind_to_spills)
        | {"gap": any(gap.touches(total.span) for gap in gaps)}
        for name, total in rows.items()
    ]


def _figures(total: Totals, pumps: range, blind_to_spills: bool) -> dict[str, Any]:
    unknown = blind_to_spills and not total.counts[OVERFLOW]
    metered = total.volumes_m3 or not any(total.seconds[pump] for pump in pumps)
    return {
        "starts": sum(total.counts[pump] for pump in pumps),
        "run_s": round(sum(total.seconds[pump] for pump in pumps)),
        "pumped_m3": round(sum(total.volumes_m3.values()), 3) if metered else None,
        "pumped_estimated": bool(total.estimated),
        "pumps": [
            {"starts": total.counts[pump], "run_s": round(total.seconds[pump])} for pump in pumps
        ],
        "overflows": None if unknown else total.counts[OVERFLOW],
        "overflow_s": None if unknown else round(total.seconds[OVERFLOW]),
        "cut_short": total.cut_short,
        "undated": total.undated,
    }
