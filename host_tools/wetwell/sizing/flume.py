"""The Parshall flume, which measures the flow and sets the depth in the grit channel."""

from typing import NamedTuple

from wetwell.language.text import Text
from wetwell.sizing.results import Check
from wetwell.sizing.sheet import Sheet
from wetwell.station.fields import describe_range
from wetwell.station.units import Amount


class Parshall(NamedTuple):
    """Q = coefficient·H^exponent from `least` to `most` m³/s. K and N are drops in its floor."""

    throat: float
    coefficient: float
    exponent: float
    least: float
    most: float
    k: float
    n: float
    lengths: tuple[float, float, float]  # of its inlet, throat and outlet: only for the sketch


FLUMES = (
    Parshall(0.076, 0.176, 1.547, 0.0008, 0.0538, 0.025, 0.057, (0.457, 0.152, 0.305)),  # 3 in
    Parshall(0.152, 0.381, 1.580, 0.0014, 0.1104, 0.076, 0.114, (0.610, 0.305, 0.610)),  # 6 in
    Parshall(0.229, 0.535, 1.530, 0.0025, 0.252, 0.076, 0.114, (0.864, 0.305, 0.457)),  # 9 in
    Parshall(0.305, 0.691, 1.522, 0.0031, 0.4559, 0.076, 0.229, (1.343, 0.610, 0.914)),  # 1 ft
    Parshall(0.457, 1.056, 1.538, 0.0042, 0.6966, 0.076, 0.229, (1.419, 0.610, 0.914)),  # 1.5 ft
    Parshall(0.610, 1.428, 1.550, 0.0119, 0.937, 0.076, 0.229, (1.495, 0.610, 0.914)),  # 2 ft
    Parshall(0.915, 2.184, 1.566, 0.0173, 1.427, 0.076, 0.229, (1.645, 0.610, 0.914)),  # 3 ft
    Parshall(1.220, 2.953, 1.578, 0.0368, 1.923, 0.076, 0.229, (1.794, 0.610, 0.914)),  # 4 ft
    Parshall(1.525, 3.732, 1.587, 0.0453, 2.424, 0.076, 0.229, (1.943, 0.610, 0.914)),  # 5 ft
    Parshall(1.830, 4.519, 1.595, 0.0736, 2.931, 0.076, 0.229, (2.092, 0.610, 0.914)),  # 6 ft
    Parshall(2.135, 5.312, 1.601, 0.085, 3.438, 0.076, 0.229, (2.242, 0.610, 0.914)),  # 7 ft
    Parshall(2.440, 6.112, 1.607, 0.0991, 3.950, 0.076, 0.229, (2.391, 0.610, 0.914)),  # 8 ft
)


class Flow(NamedTuple):
    """One of the three flows for which the headworks are sized. `mark` is its subscript."""

    name: str
    mark: str
    label: Text
    rate: float


def parshall_head(flow: float, flume: Parshall) -> float:
    """H = (Q/λ)^(1/n), in free flow.

    >>> parshall_head(0.691, FLUMES[3])
    1.0
    """
    return float((flow / flume.coefficient) ** (1 / flume.exponent))


def parshall_drop(peak: float, least: float, flume: Parshall) -> float:
    """Z = (Qp·Hn − Qn·Hp)/(Qp − Qn), which makes the velocity upstream the same at both flows.

    As the two flows meet, this tends to H·(1 − 1/n).

    >>> round(parshall_drop(0.016244, 0.007858, FLUMES[0]), 3)
    0.059
    """
    at_peak, at_least = parshall_head(peak, flume), parshall_head(least, flume)
    if _steady(peak, least):
        return at_peak * (1 - 1 / flume.exponent)
    return (peak * at_least - least * at_peak) / (peak - least)


def flume_of(throat: float) -> Parshall | None:
    """The standard flume whose throat this is, give or take the rounding of inches."""
    return next((flume for flume in FLUMES if abs(throat / flume.throat - 1) < 0.02), None)


def headworks_flows(sheet: Sheet) -> tuple[Flow, Flow, Flow]:
    """The headworks are built once, so they span the flows of all stages."""
    sheet.need("inflow.peak_final", "inflow.mean_final", "inflow.min_initial")

    def at_stages(key: str) -> list[float]:
        return [flow for stage in sheet.stages if (flow := stage.value(key))]

    return (
        Flow("peak", "p", Text("peak flow"), max(at_stages("inflow.peak_final"))),
        Flow("mean", "m", Text("mean flow"), max(at_stages("inflow.mean_final"))),
        Flow("min", "n", Text("minimum flow"), min(at_stages("inflow.min_initial"))),
    )


def size(sheet: Sheet) -> None:
    flows = headworks_flows(sheet)
    peak, least = flows[0].rate, flows[2].rate
    flume = _choose(sheet, peak, least)
    inches = round(flume.throat / 0.0254)
    sheet.put(
        "flume.throat_m",
        Text("Throat width"),
        "W",
        flume.throat,
        origin=sheet.origin("flume.throat") if sheet.station.flume.throat else "computed",
        note=Text("the standard {inches}-inch flume", inches=inches),
    )
    heads = [
        sheet.put(
            f"flume.head_{flow.name}_m",
            Text("Head at the {flow}", flow=flow.label),
            f"H_{flow.mark} = (Q_{flow.mark}/λ)^(1/n)",
            parshall_head(flow.rate, flume),
            {f"Q_{flow.mark}": flow.rate, "λ": flume.coefficient, "n": flume.exponent},
        )
        for flow in flows
    ]
    sheet.put(
        "flume.drop_m",
        Text("Drop before the flume"),
        "Z = H_p·(1 − 1/n)" if _steady(peak, least) else "Z = (Q_p·H_n − Q_n·H_p)/(Q_p − Q_n)",
        parshall_drop(peak, least, flume),
        {"Q_p": peak, "Q_n": least, "H_p": heads[0], "H_n": heads[2], "n": flume.exponent},
    )


def _steady(peak: float, least: float) -> bool:
    return peak - least < 1e-6 * peak


def _choose(sheet: Sheet, peak: float, least: float) -> Parshall:
    def holds(flume: Parshall) -> bool:
        return flume.least <= round(least, 9) and round(peak, 9) <= flume.most

    def span(low: float, high: float) -> Text:
        return describe_range(Amount(low, "L/s"), Amount(high, "L/s"))

    smallest = next(filter(holds, FLUMES), None)
    given = sheet.station.flume.throat
    flume = flume_of(given) if given else smallest
    check = Check(
        "flume.range",
        "pass" if flume and holds(flume) else "fail",
        Text("Flows through the flume"),
        span(least, peak),
        span(flume.least, flume.most) if flume else Text("the range of a standard flume"),
        Text("Use the throat of {throat}.", throat=Amount(smallest.throat, "m"))
        if smallest
        else Text("No standard flume spans these flows. Split the flow, or give well.inlet."),
        "flume.throat",
    )
    if not flume:
        raise sheet.rule_out(check)
    sheet.judge(check)
    return flume
