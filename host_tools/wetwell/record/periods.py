"""Local days and months. A zone of None is this PC's own."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from wetwell.base.errors import InputError
from wetwell.language.text import Text


@dataclass(frozen=True)
class Span:
    """From `since` up to but not including `until`, in Unix time."""

    since: float = -math.inf
    until: float = math.inf


def parse_zone(name: str | None) -> tzinfo | None:
    if name is None:
        return None
    try:
        if offset := re.fullmatch(r"(?:UTC)?([-+])(\d\d?)(?::?(\d\d))?", name):
            sign, hours, minutes = offset.groups("00")
            return datetime.strptime(f"{sign}{hours:0>2}{minutes}", "%z").tzinfo
        return ZoneInfo("UTC" if name.lower() == "utc" else name)
    except (ZoneInfoNotFoundError, ValueError, OSError) as error:
        raise InputError(
            Text(
                "--timezone takes a name such as America/Sao_Paulo or UTC, or -03:00, not {name!r}",
                name=name,
            )
        ) from error


def parse_span(since: str | None, until: str | None, zone: tzinfo | None) -> Span:
    """A day or a month counts whole at either end."""
    span = Span(
        -math.inf if since is None else _parse("--from", since, zone).since,
        math.inf if until is None else _parse("--to", until, zone).until,
    )
    if span.since >= span.until:
        raise InputError(
            Text("--from {since} is not before --to {until}", since=since, until=until)
        )
    return span


def _parse(option: str, text: str, zone: tzinfo | None) -> Span:
    try:
        if re.fullmatch(r"\d{4}-\d\d(-\d\d)?", text):
            first = date.fromisoformat(f"{text}-01"[:10])
            return _period(first, monthly=len(text) == 7, zone=zone)
        if not re.match(r"\d{4}-\d\d-\d\d.\d\d", text):
            raise ValueError(text)
        moment = datetime.fromisoformat(text)
        time = (moment if moment.tzinfo else moment.replace(tzinfo=zone)).timestamp()
        return Span(time, time)
    except (ValueError, OverflowError, OSError) as error:
        raise InputError(
            Text(
                '{option} takes 2026-03, 2026-03-27 or "2026-03-27 14:30", not {text!r}',
                option=option,
                text=text,
            )
        ) from error


def _period(first: date, monthly: bool, zone: tzinfo | None) -> Span:
    following = (first + timedelta(31)).replace(day=1) if monthly else first + timedelta(1)
    since, until = (datetime(d.year, d.month, d.day, tzinfo=zone) for d in (first, following))
    return Span(since.timestamp(), until.timestamp())


def periods(
    first: float, last: float, monthly: bool, zone: tzinfo | None
) -> Iterator[tuple[str, Span]]:
    """Each day or month, with its name, from the one that holds `first` to that of `last`."""
    while first <= last:
        day = datetime.fromtimestamp(first, zone).date()
        span = _period(day.replace(day=1) if monthly else day, monthly, zone)
        yield day.isoformat()[: 7 if monthly else 10], span
        first = max(span.until, first + 3600)  # clocks that go back at midnight repeat a day's end


def local(time: float, zone: tzinfo | None) -> datetime:
    return datetime.fromtimestamp(time, zone) if zone else datetime.fromtimestamp(time).astimezone()
