"""What must hold between the keys of a station file."""

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise

from pumpctl.control.inputs import MOST_PUMPS
from wetwell.station.model import Tables
from wetwell.station.problems import Problem
from wetwell.station.reference import FITTINGS
from wetwell.station.units import Amount, metres, millimetres
from wetwell.station.works import DEEPEST_WELL
from wetwell.text import Text

_ALTERNATIVES = [
    ("control.min_cycle", "control.max_starts_per_hour"),
    ("pumps.axis_above_floor", "pumps.axis_level"),
    ("well.diameter", "well.width"),
    ("well.diameter", "well.length"),
    ("well.diameter", "well.area"),
]
_FLOWS_IN_ORDER = [
    ("min_initial", "mean_initial"),
    ("min_initial", "mean_final"),
    ("min_initial", "peak_final"),
    ("mean_initial", "peak_final"),
    ("mean_final", "peak_final"),
]


def contradictions(tables: Tables) -> Iterator[Problem]:
    for rule in (_alternatives, _flows, _catchment, _well, _pumps, _fittings, _control, _network):
        yield from rule(tables)
    yield from given_levels(tables)


def given_levels(tables: Tables) -> Iterator[Problem]:
    control, well = tables.control, tables.well
    yield from level_order(
        well.floor,
        control.low,
        control.stop or (),
        control.start or (),
        control.high,
        well.overflow,
    )


def level_order(
    floor: float | None,
    low: float | None,
    stops: Sequence[float],
    starts: Sequence[float],
    high: float | None,
    overflow: float | None,
) -> Iterator[Problem]:
    """floor < low < each stop < its start, starts rise, and last start < high ≤ overflow.

    Levels are compared in whole millimetres, as the board holds them.
    """

    def known(*ladder: tuple[str, float | None]) -> list[tuple[str, float]]:
        return [(key, level) for key, level in ladder if level is not None]

    def numbered(key: str, levels: Sequence[float]) -> list[tuple[str, float]]:
        if len(set(levels)) == 1 and key == "control.stop":
            return [(key, levels[0])]
        return [(f"{key}[{n}]" if len(levels) > 1 else key, v) for n, v in enumerate(levels, 1)]

    below = known(("well.floor", floor), ("control.low", low))
    above = known(("control.high", high), ("well.overflow", overflow))
    rising = numbered("control.start", starts)
    ladders = [
        [*below, stop, *rising[n:], *above]
        for n, stop in enumerate(numbered("control.stop", stops))
    ] or [[*below, *rising, *above]]
    for (lower_key, lower), (key, level) in dict.fromkeys(
        pair for ladder in ladders for pair in pairwise(ladder)
    ):
        may_meet = (lower_key, key) == ("control.high", "well.overflow")
        if millimetres(level) < millimetres(lower) + (0 if may_meet else 1):
            message = Text(
                "{level} must be above {lower_key}, which is {lower}",
                level=metres(level),
                lower_key=lower_key,
                lower=metres(lower),
            )
            yield Problem(key, message)
    levels = [level for ladder in ladders for _, level in ladder]
    if levels and (depth := max(levels) - min(levels)) > DEEPEST_WELL:
        message = Text(
            "the levels span {depth}, and the most is {most} m. Are they all on one datum?",
            depth=metres(depth),
            most=DEEPEST_WELL,
        )
        yield Problem(ladders[0][0][0], message)


def _alternatives(tables: Tables) -> Iterator[Problem]:
    for first, second in _ALTERNATIVES:
        if tables.gives(first) and tables.gives(second):
            yield Problem(second, Text("give this or {other}, not both", other=first))


def _flows(tables: Tables) -> Iterator[Problem]:
    for lesser, greater in _FLOWS_IN_ORDER:
        flow, limit = getattr(tables.inflow, lesser), getattr(tables.inflow, greater)
        if flow and limit and flow > limit * (1 + 1e-9):
            message = Text(
                "{flow} is more than {other}, which is {limit}",
                flow=Amount(flow, "L/s"),
                other=f"inflow.{greater}",
                limit=Amount(limit, "L/s"),
            )
            yield Problem(f"inflow.{lesser}", message)


def _catchment(tables: Tables) -> Iterator[Problem]:
    catchment = tables.catchment
    total = sum(use.share for use in catchment.land_use)
    if catchment.land_use and abs(total - 1) > 0.005:
        message = Text("the shares add up to {total}, not 100 %", total=Amount(total, "%"))
        yield Problem("catchment.land_use", message)
    yield from _distinct("catchment.peak_factors", [row.ratio for row in catchment.peak_factors])
    rise, base = catchment.time_to_peak, catchment.base_time
    if rise and base and base <= rise:
        message = Text("must be longer than {other}", other="catchment.time_to_peak")
        yield Problem("catchment.base_time", message)


def _well(tables: Tables) -> Iterator[Problem]:
    well = tables.well
    foreign = {"circular": ("width", "length"), "rectangular": ("diameter",)}
    for size in foreign.get(well.shape or "", ()):
        if getattr(well, size):
            yield Problem(f"well.{size}", Text("does not go with this well.shape"))
    if well.area and well.width and well.length:
        yield Problem("well.area", Text("give two of area, width and length, not all three"))
    yield from _distinct("well.storage", [millimetres(row.level) for row in well.storage])


def _pumps(tables: Tables) -> Iterator[Problem]:
    pumps = tables.pumps
    if pumps.count > MOST_PUMPS:
        message = Text(
            "duty and standby make {count} pumps; the most is {most}",
            count=pumps.count,
            most=MOST_PUMPS,
        )
        yield Problem("pumps.standby", message)
    if pumps.poles % 2:
        yield Problem("pumps.poles", Text("must be even"))
    points = sorted((point.flow, point.head) for point in pumps.curve)
    yield from _distinct("pumps.curve", [flow for flow, _ in points])
    if len(points) == 1 or (points and points[-1][1] >= points[-2][1]):
        message = Text("needs two points or more, and the head must fall between the last two")
        yield Problem("pumps.curve", message)


def _fittings(tables: Tables) -> Iterator[Problem]:
    for pipe in ("suction", "force_main"):
        for number, fitting in enumerate(tables.value(f"{pipe}.fittings"), 1):
            key = f"{pipe}.fittings[{number}]"
            ways = len(fitting.model_fields_set & {"k", "l_over_d", "length"})
            if ways > 1:
                yield Problem(key, Text("give only one of k, l_over_d and length"))
            elif not ways and FITTINGS[fitting.kind].k is None:
                yield Problem(key, Text("this kind needs one of k, l_over_d and length"))
            elif fitting.length is not None and fitting.diameter:
                yield Problem(key, Text("length is of the pipe itself, so it takes no diameter"))


def _control(tables: Tables) -> Iterator[Problem]:
    control, count = tables.control, tables.pumps.count
    for key, levels in (("control.start", control.start), ("control.stop", control.stop)):
        if levels is not None and len(levels) not in (1, count):
            message = Text(
                "has {levels} levels; give one, or one for each pump (pumps.duty + pumps.standby"
                " = {count})",
                levels=len(levels),
                count=count,
            )
            yield Problem(key, message)
    if control.max_running and control.max_running > count:
        message = Text("is more than the number of pumps, {count}", count=count)
        yield Problem("control.max_running", message)
    if 0 < control.max_run <= control.min_run:
        yield Problem(
            "control.max_run", Text("must be longer than {other}", other="control.min_run")
        )


def _network(tables: Tables) -> Iterator[Problem]:
    if len((tables.wifi.ssid or "").encode()) > 32:
        yield Problem("wifi.ssid", Text("is longer than the 32 bytes that Wi-Fi allows"))


def _distinct(key: str, firsts: Sequence[float]) -> Iterator[Problem]:
    for (one, a), (other, b) in combinations(enumerate(firsts, 1), 2):
        if a == b:
            yield Problem(key, Text("rows {one} and {other} begin alike", one=one, other=other))
            return
