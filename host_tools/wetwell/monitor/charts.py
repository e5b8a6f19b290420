"""Where the marks of a chart go, in percent of its width and height. Templates draw them."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo
from typing import NamedTuple

from wetwell.drawing.envelope import Envelope
from wetwell.drawing.labels import spread
from wetwell.language.text import Text
from wetwell.record.messages import Setpoints
from wetwell.record.periods import Span, local

COLUMNS = 800  # no chart has more marks across than this, however long its period
MOST_BARS = 90
LABEL_HEIGHT = 6
HOUR_S = 3600
_TICK_STEPS_S: tuple[int, ...] = (900, HOUR_S, 2 * HOUR_S, 6 * HOUR_S, 48 * HOUR_S, 168 * HOUR_S)
_TICK_STEPS_S += tuple(days * 24 * HOUR_S for days in (14, 28, 84))

Sample = tuple[float, float | None]  # a time and a level; None breaks the line


class Band(NamedTuple):
    x: float
    width: float


class Guide(NamedTuple):
    kind: str
    label: Text
    y: float
    label_y: float


@dataclass
class LevelChart:
    path: str
    guides: list[Guide]
    lowest_m: float
    highest_m: float


class Bar(NamedTuple):
    band: Band
    height: float
    starts: int
    over_limit: bool


@dataclass
class StartsChart:
    bars: list[Bar]
    limit_y: float | None
    most: int


def x_of(time: float, span: Span) -> float:
    return round(100 * min(1, max(0, (time - span.since) / (span.until - span.since))), 3)


def ticks(span: Span, zone: tzinfo | None) -> list[tuple[float, datetime]]:
    step = next(step for step in _TICK_STEPS_S if (span.until - span.since) / step <= 5)
    midnight = local(span.since, zone).replace(hour=0, minute=0, second=0, microsecond=0)
    moments = (midnight + timedelta(seconds=step * n) for n in range(110))
    places = ((x_of(moment.timestamp(), span), moment) for moment in moments)
    return [(x, moment) for x, moment in places if 4 < x < 96]


def bands(stretches: Iterable[tuple[float, float]], span: Span) -> list[Band]:
    """Stretches of time, joined where they touch. Each is wide enough to be seen."""
    joined: list[list[float]] = []
    for since, until in sorted(s for s in stretches if s[1] >= span.since and s[0] <= span.until):
        left = min(x_of(since, span), 100 - 100 / COLUMNS)
        right = max(x_of(until, span), left + 100 / COLUMNS)
        if joined and left <= joined[-1][1]:
            joined[-1][1] = max(joined[-1][1], right)
        else:
            joined.append([left, right])
    return [Band(left, round(right - left, 3)) for left, right in joined]


def level_chart(samples: list[Sample], setpoints: Setpoints, span: Span) -> LevelChart | None:
    samples = _thinned(samples, span)
    levels = [level for _, level in samples if level is not None]
    if not levels:
        return None
    lines = _setpoint_lines(setpoints)
    shown = levels + [level for _, _, level in lines]
    margin = max(0.05, (max(shown) - min(shown)) * 0.05)
    bottom, top = min(shown) - margin, max(shown) + margin

    def y_of(level: float) -> float:
        return round(100 * (top - level) / (top - bottom), 2)

    path, drawing = [], False
    for time, level in samples:
        if level is not None:
            point = f"{x_of(time, span)} {y_of(level)}"
            path.append(f"L{point}" if drawing else f"M{point}h0")  # a lone sample is a dot
        drawing = level is not None
    gap = min(LABEL_HEIGHT, 100 / (len(lines) or 1))
    places = spread([y_of(level) for _, _, level in lines], gap, 1, 99)
    guides = [
        Guide(kind, label, y_of(level), round(y, 2))
        for (kind, label, level), y in zip(lines, places, strict=True)
    ]
    return LevelChart("".join(path), guides, min(levels), max(levels))


def _thinned(samples: list[Sample], span: Span) -> list[Sample]:
    width = (span.until - span.since) / COLUMNS
    levels = Envelope(COLUMNS)
    breaks: dict[int, Sample] = {}
    for time, level in samples:
        column = min(max(int((time - span.since) / width), 0), COLUMNS - 1)
        if level is None:
            breaks[column] = (time, None)
        else:
            levels.add(column, time, level)
    kept = [*breaks.values(), *levels.points()]
    return sorted(kept, key=lambda sample: (sample[0], sample[1] is not None))


def _setpoint_lines(setpoints: Setpoints) -> list[tuple[str, Text, float]]:
    overflow, high, low = setpoints.overflow_m, setpoints.high_m, setpoints.low_m
    starts = enumerate(setpoints.start_m, 1)
    lines = [
        ("alarm", Text("{m:.2f} overflow", m=overflow), overflow),
        ("alarm", Text("{m:.2f} high", m=high), high),
        ("alarm", Text("{m:.2f} low", m=low), low),
        *(("start", Text("{m:.2f} start {n}", m=m, n=n), m) for n, m in starts),
        *(("stop", Text("{m:.2f} stop", m=m), m) for m in set(setpoints.stop_m)),
    ]
    given = [(kind, name, level) for kind, name, level in lines if level is not None]
    return sorted(given, key=lambda line: -line[2])


def starts_chart(times: list[float], limit: float | None, span: Span) -> StartsChart:
    """Starts in each hour of the clock. Where a bar covers several hours it shows the busiest."""
    hours_in_a_bar = math.ceil((span.until - span.since) / HOUR_S / MOST_BARS)
    busiest: Counter[int] = Counter()
    for hour, starts in Counter(int(time // HOUR_S) for time in times).items():
        busiest[hour // hours_in_a_bar] = max(starts, busiest[hour // hours_in_a_bar])
    most = max(busiest.values(), default=0)
    top = 1.15 * max(most, limit or 1)
    bars = []
    for bar, starts in sorted(busiest.items()):
        left, right = (x_of(n * hours_in_a_bar * HOUR_S, span) for n in (bar, bar + 1))
        # With 7 min between starts, an hour may hold 9 although the limit is 8.6.
        over = limit is not None and starts > math.ceil(limit)
        band = Band(left, round((right - left) * 0.85, 3))
        bars.append(Bar(band, round(100 * starts / top, 2), starts, over))
    return StartsChart(bars, round(100 - 100 * limit / top, 2) if limit else None, most)
