"""The incoming sewer, and the inverts from it down to the well."""

import math
from bisect import bisect_left

from wetwell.language.text import Text
from wetwell.sizing import flume, grit, screen
from wetwell.sizing.results import Check
from wetwell.sizing.sheet import Sheet
from wetwell.station.fields import describe_range
from wetwell.station.limits import LIMITS
from wetwell.station.units import Amount

FULLEST = 0.938  # the depth ratio at which a circle carries most
_DEPTHS = 2**50
REACHES = ("channel.to_screen", "channel.to_grit", "channel.to_flume", "channel.to_well")


def wetted_section(depth: float, diameter: float) -> tuple[float, float]:
    """The area and the hydraulic radius of a part-full circle.

    >>> [round(size, 4) for size in wetted_section(1, 2)]
    [1.5708, 0.5]
    """
    angle = 2 * math.acos(1 - 2 * depth / diameter)
    area = diameter**2 * (angle - math.sin(angle)) / 8
    return area, area and area / (angle * diameter / 2)


def manning_flow(depth: float, diameter: float, slope: float, n: float) -> float:
    """Q = A·R^(2/3)·√S/n in a part-full circle.

    >>> round(manning_flow(0.5, 1, 0.01, 0.013) / manning_flow(1, 1, 0.01, 0.013), 6)
    0.5
    """
    area, radius = wetted_section(depth, diameter)
    return float(area * radius ** (2 / 3) * math.sqrt(slope) / n)


def normal_depth(flow: float, diameter: float, slope: float, n: float) -> float | None:
    """The depth at which `manning_flow` is this flow, or None if the pipe cannot carry it."""
    if flow > manning_flow(FULLEST * diameter, diameter, slope, n):
        return None
    # Not `solving.root`: for this one depth, loading SciPy would double the time of a simulation.
    step = FULLEST * diameter / _DEPTHS
    return step * bisect_left(
        range(_DEPTHS), flow, key=lambda count: manning_flow(count * step, diameter, slope, n)
    )


def depth(sheet: Sheet) -> None:
    _, diameter, slope, n = sheet.need(
        "inflow.peak_final", "sewer.diameter", "sewer.slope", "sewer.manning_n"
    )
    peak = max(stage.value("inflow.peak_final") or 0 for stage in sheet.stages)
    advice = Text("Use a larger or steeper sewer.")
    found = normal_depth(peak, diameter, slope, n)
    if found is None:
        check = "sewer.depth_ratio"
        limit = describe_range(None, Amount(sheet.limits(check)[1] or 0))
        label, full = LIMITS[check].label, Text("the sewer runs full")
        raise sheet.rule_out(Check(check, "fail", label, full, limit, advice, "sewer.diameter"))
    note = Text("Manning's normal depth at the peak flow, {flow}", flow=Amount(peak, "L/s"))
    sheet.put("sewer.depth_m", Text("Depth of flow"), "y", found, note=note)
    area, radius = wetted_section(found, diameter)
    sheet.put(
        "_sewer.flow_l_s",
        Text("Flow at that depth"),
        "Q = A·R^(2/3)·√(i)/n",
        manning_flow(found, diameter, slope, n),
        {"A": area, "R": radius, "i": slope, "n": n},
    )
    ratio = sheet.put(
        "sewer.depth_ratio",
        Text("Depth of flow over the diameter"),
        "r = y/D",
        found / diameter,
        {"y": found, "D": diameter},
    )
    sheet.check("sewer.depth_ratio", ratio, "sewer.diameter", advice)
    if (invert := sheet.station.sewer.invert) is not None:
        sheet.put(
            "sewer.water_level_m",
            Text("Water level"),
            "N_s = z_s + y",
            invert + found,
            {"z_s": invert, "y": found},
        )


def drop(sheet: Sheet) -> None:
    sheet.need(screen.size, depth)
    in_grit, loss = sheet["grit.depth_peak_m"], sheet["screen.loss_clogged_m"]
    before = sheet.put(
        "sewer.depth_before_screen_m",
        Text("Depth before the screen"),
        "Y_s = Y_p + h_o",
        in_grit + loss,
        {"Y_p": in_grit, "h_o": loss},
    )
    in_sewer = sheet["sewer.depth_m"]
    fall = sheet.put(
        "sewer.drop_m",
        Text("Drop into the channel"),
        "Z_s = Y_s − y",
        before - in_sewer,
        {"Y_s": before, "y": in_sewer},
        up_to=grit.BUILDING_STEP,
        at_least=0,
        given="sewer.drop",
    )
    advice = Text("The sewer is drowned. Deepen the drop into the channel.")
    sheet.check("sewer.backwater", before - in_sewer - fall, "sewer.drop", advice)


def inverts(sheet: Sheet) -> None:
    sewer, *reaches = sheet.need(drop, "sewer.invert", *REACHES)
    parshall = flume.flume_of(sheet["flume.throat_m"])
    assert parshall
    known = {"z_s": sewer, "Z_s": sheet["sewer.drop_m"], "Z": sheet["flume.drop_m"]}
    known |= {"N": parshall.n, "K": parshall.k}
    for number, reach in enumerate(reaches, 1):
        known |= {f"L_{number}": reach.length, f"i_{number}": reach.slope}

    def below(name: str, label: Text, symbol: str, upstream: str, *falls: str) -> None:
        fall = sum(math.prod(known[factor] for factor in term.split("·")) for term in falls)
        equation = f"{symbol} = " + " − ".join([upstream, *falls])
        known[symbol] = sheet.put(
            f"inverts.{name}_m", label, equation, known[upstream] - fall, known
        )

    below("channel", Text("Channel"), "z_1", "z_s", "Z_s")
    below("screen", Text("Bar screen"), "z_2", "z_1", "L_1·i_1")
    below("grit", Text("Grit channel"), "z_3", "z_2", "L_2·i_2")
    if sheet.finished(grit.deposit):
        known["h_d"] = sheet["grit.deposit_depth_m"]
        below("grit_deposit", Text("Grit deposit"), "z_d", "z_3", "h_d")
    below("flume_inlet", Text("Flume inlet"), "z_4", "z_3", "L_3·i_3", "Z")
    below("flume_throat", Text("Flume throat"), "z_5", "z_4", "N")
    below("flume_outlet", Text("Flume outlet"), "z_6", "z_4", "K")
    below("well_inlet", Text("Well inlet"), "z_7", "z_6", "L_4·i_4")

    slopes, lengths = [r.slope for r in reaches], [r.length for r in reaches]
    steepest = REACHES[slopes.index(min(slopes) if min(slopes) < 0 else max(slopes))]
    sheet.check("channel.slope", slopes, steepest, Text("Keep each reach within the range."))
    advice = Text("Lengthen the reach, so that the flow settles.")
    sheet.check("channel.length", lengths[:3], REACHES[lengths.index(min(lengths[:3]))], advice)
    sheet.check("channel.last_length", lengths[3], REACHES[3], advice)
