"""The bar screen."""

from wetwell.language.text import Text
from wetwell.sizing import flume, grit
from wetwell.sizing.sheet import Sheet
from wetwell.station.units import Amount, G

LEAST_CLOGGED_LOSS = 0.15


def screen_loss(between_bars: float, approach: float) -> float:
    """h = 1.43·(u² − v²)/2g, from the velocities between the bars and before them.

    >>> round(screen_loss(1.0, 0.5), 4)
    0.0547
    """
    return 1.43 * (between_bars**2 - approach**2) / (2 * G)


def size(sheet: Sheet) -> None:
    gap, bar, chosen = sheet.need(grit.size, "screen.gap", "screen.bar", "screen.velocity")
    peak, depth = flume.headworks_flows(sheet)[0].rate, sheet["grit.depth_peak_m"]
    efficiency = sheet.put(
        "screen.efficiency",
        Text("Efficiency"),
        "E = a/(a + t)",
        gap / (gap + bar),
        {"a": gap, "t": bar},
    )
    open_area = sheet.put(
        "screen.open_area_m2",
        Text("Open area"),
        "A_u = Q_p/v",
        peak / chosen,
        {"Q_p": peak, "v": chosen},
    )
    section = sheet.put(
        "screen.section_m2",
        Text("Section of the channel"),
        "S = A_u/E",
        open_area / efficiency,
        {"A_u": open_area, "E": efficiency},
    )
    width = sheet.put(
        "screen.width_m",
        Text("Width"),
        "b = S/Y_p",
        section / depth,
        {"S": section, "Y_p": depth},
        up_to=grit.BUILDING_STEP,
        at_least=sheet["grit.width_m"],
        note=Text("no less than the grit channel's"),
        given="screen.width",
    )
    bars = sheet.put(
        "screen.bars",
        Text("Bars"),
        "n = (b − a)/(a + t)",
        (width - gap) / (gap + bar),
        {"b": width, "a": gap, "t": bar},
        up_to=1,
        at_least=0,
    )
    sheet.put("screen.gaps", Text("Gaps"), "n_a = n + 1", bars + 1, {"n": bars})
    advice = Text("Choose a velocity within the range.")
    sheet.check("screen.velocity", chosen, "screen.velocity", advice)
    _velocities(sheet, width, efficiency)
    _losses(sheet, sheet["screen.velocity_peak_m_s"], efficiency)


def screenings(sheet: Sheet) -> None:
    _, concentration = sheet.need("inflow.mean_final", "screen.screenings")
    mean = max(stage.value("inflow.mean_final") or 0 for stage in sheet.stages)
    sheet.put(
        "screen.retained_l_per_d",
        Text("Screenings retained"),
        "R = Q_m·c",
        mean * concentration,
        {"Q_m": mean, "c": concentration},
    )


def _velocities(sheet: Sheet, width: float, efficiency: float) -> None:
    velocities = []
    for flow in flume.headworks_flows(sheet):
        depth, i = sheet[f"grit.depth_{flow.name}_m"], flow.mark
        velocity = sheet.put(
            f"screen.velocity_{flow.name}_m_s",
            Text("Velocity at the {flow}", flow=flow.label),
            f"u_{i} = Q_{i}/(Y_{i}·b·E)",
            flow.rate / (depth * width * efficiency),
            {f"Q_{i}": flow.rate, f"Y_{i}": depth, "b": width, "E": efficiency},
        )
        velocities.append(velocity)
    advice = Text("Widen the screen, or the gaps between its bars.")
    sheet.check("screen.highest_velocity", max(velocities), "screen.width", advice)
    advice = Text("Grit will settle before the screen. Narrow it.")
    sheet.check("screen.lowest_velocity", min(velocities), "screen.width", advice)


def _losses(sheet: Sheet, velocity: float, efficiency: float) -> None:
    inputs = {"u_p": velocity, "E": efficiency, "g": G}
    sheet.put(
        "screen.loss_clean_m",
        Text("Head loss, clean"),
        "h_l = 1.43·(u_p² − (E·u_p)²)/(2·g)",
        screen_loss(velocity, efficiency * velocity),
        inputs,
    )
    sheet.put(
        "screen.loss_clogged_m",
        Text("Head loss, half clogged"),
        "h_o = 1.43·((2·u_p)² − (E·u_p)²)/(2·g)",
        screen_loss(2 * velocity, efficiency * velocity),
        inputs,
        at_least=LEAST_CLOGGED_LOSS,
        note=Text("at least {low}", low=Amount(LEAST_CLOGGED_LOSS, "m")),
    )
