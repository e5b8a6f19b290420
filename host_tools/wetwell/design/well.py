"""The wet well: its volume and plan, how fast it cycles and how long it holds the sewage."""

import math

from wetwell.design import levels, pipes, pumps
from wetwell.design.sheet import Sheet
from wetwell.design.storage import Storage
from wetwell.station.units import HOUR, Amount, G, millimetres
from wetwell.station.works import Well
from wetwell.text import Text


def shortest_cycle(volume: float, pump_flow: float) -> float:
    """T = 4V/Qb, which comes when the inflow is half the pump's flow.

    >>> shortest_cycle(3, 0.02)
    600.0
    """
    return 4 * volume / pump_flow


def least_submergence(diameter: float, velocity: float) -> float:
    """S = D·(1 + 2.3·Fr) with Fr = v/√(gD), against vortices that draw air.

    >>> round(least_submergence(1, math.sqrt(G)), 9)
    3.3
    """
    return diameter * (1 + 2.3 * velocity / math.sqrt(G * diameter))


def is_rectangular(well: Well) -> bool:
    return well.shape == "rectangular" or bool(well.width or well.length)


def storage_of(sheet: Sheet) -> Storage:
    rows = sorted((row.level, row.area) for row in sheet.station.well.storage)
    return Storage(tuple(rows) or ((sheet.get("well.floor_m") or 0.0, sheet["well.area_m2"]),))


def required_volume(sheet: Sheet) -> None:
    sheet.need(pumps.flow)
    cycle = sheet.take("well.design_cycle_min", Text("Cycle time"), "T_c", "well.cycle_time")
    flow = max(sheet.across("pumps.flow_l_s"))
    sheet.put(
        "well.required_volume_m3",
        Text("Useful volume required"),
        "V_r = Q_b·T_c/4",
        flow * cycle / 4,
        {"Q_b": flow, "T_c": cycle},
        up_to=0.1,
        note=Text("for the largest stage") if len(sheet.stages) > 1 else None,
    )


def plan(sheet: Sheet) -> None:
    well = sheet.station.well
    line = ("well.area_m2", Text("Plan area"))
    if well.area:
        area = sheet.take(*line, "A", "well.area")
    elif well.diameter:
        area = sheet.put(*line, "A = π·D²/4", math.pi * well.diameter**2 / 4, {"D": well.diameter})
    elif well.width and well.length:
        inputs = {"B": well.width, "L": well.length}
        area = sheet.put(*line, "A = B·L", well.width * well.length, inputs)
    elif well.storage:
        note = Text("the lowest row of the storage table")
        area = sheet.put(*line, "A", storage_of(sheet).rows[0][1], origin="given", note=note)
    else:
        if not well.useful_volume:
            sheet.need(required_volume)
        volume = well.useful_volume or max(sheet.across("well.required_volume_m3"))
        levelled = (stage for stage in sheet.stages if stage.finished(levels.working_range))
        heights = (stage["well.useful_height_m"] for stage in levelled)
        height = min(heights, default=well.useful_height)
        inputs = {"V": volume, "h": height}
        area = sheet.put(*line, "A = V/h", volume / height, inputs, basis="useful volume")
    _sides(sheet, area)


def cycle(sheet: Sheet) -> None:
    sheet.need(plan, pumps.flow)
    flow = sheet["pumps.flow_l_s"]
    volume = _useful_volume(sheet)
    shortest = sheet.put(
        "well.cycle_time_min",
        Text("Shortest cycle"),
        "T = 4·V/Q_b",
        shortest_cycle(volume, flow),
        {"V": volume, "Q_b": flow},
    )
    sheet.put(
        "well.starts_per_hour",
        Text("Starts per hour"),
        "n_h = 3600/T",
        HOUR / shortest,
        {"T": shortest},
    )
    cycles = [shortest]
    if sheet.finished(levels.staging):
        for pump, stop in enumerate(levels.stops_of(sheet)[1:], 2):
            held = storage_of(sheet).volume(stop, sheet[f"control.start_{pump}_m"])
            later = sheet.put(
                f"well.cycle_time_{pump}_min",
                Text("Shortest cycle of start {pump}", pump=pump),
                f"T_{pump} = 4·V_{pump}/Q_b",
                shortest_cycle(held, flow),
                {f"V_{pump}": held, "Q_b": flow},
            )
            cycles.append(later)
    wanted = sheet.station.well.cycle_time
    advice = Text(
        "Hold at least {volume} between stop and start: enlarge the well, or part the levels.",
        volume=Amount(flow * (sheet.limits("well.cycle_time", wanted)[0] or 0) / 4, "m³"),
    )
    sheet.check("well.cycle_time", min(cycles), "well.useful_height", advice, low=wanted)


def submergence(sheet: Sheet) -> None:
    sheet.need(levels.working_range, levels.floor, pipes.suction_size, pumps.flow)
    diameter, velocity = sheet["suction.diameter_m"], sheet["suction.velocity_m_s"]
    lowest, floor = sheet["well.min_level_m"], sheet["well.floor_m"]
    found = sheet.put(
        "well.submergence_m",
        Text("Submergence of the suction"),
        "S = N_min − z_f − D_s/2",
        lowest - floor - diameter / 2,
        {"N_min": lowest, "z_f": floor, "D_s": diameter},
    )
    needed = sheet.put(
        "well.submergence_required_m",
        Text("Submergence required"),
        "S_r = D_s·(1 + 2.3·v_s/√(g·D_s))",
        least_submergence(diameter, velocity),
        {"D_s": diameter, "v_s": velocity, "g": G},
    )
    advice = Text("The pumps may draw air. Lower the floor, or raise the stop level.")
    sheet.check("well.submergence", found, "well.floor", advice, low=needed)


def detention(sheet: Sheet) -> None:
    sheet.need(plan, levels.working_range, levels.floor)
    floor, lowest = sheet["well.floor_m"], sheet["well.min_level_m"]
    useful = sheet["well.useful_height_m"]
    height = sheet.put(
        "well.effective_height_m",
        Text("Effective height"),
        "h_e = N_min + h/2 − z_f",
        lowest + useful / 2 - floor,
        {"N_min": lowest, "h": useful, "z_f": floor},
    )
    line = ("well.effective_volume_m3", Text("Effective volume"))
    volume = _volume(sheet, line, "V_e", "h_e", floor, height)
    inflow = sheet.station.inflow
    for name, index, label, flow in (
        ("peak", "p", Text("Detention at the peak flow"), inflow.peak_final),
        ("mean", "i", Text("Detention at the initial mean flow"), inflow.mean_initial),
        ("min_flow", "n", Text("Detention at the minimum flow"), inflow.min_initial),
    ):
        if flow:
            equation, inputs = f"t_{index} = V_e/Q_{index}", {"V_e": volume, f"Q_{index}": flow}
            sheet.put(f"well.detention_{name}_min", label, equation, volume / flow, inputs)
    if sheet.station.kind == "sewage":
        sheet.need("inflow.mean_initial")
        advice = Text("The sewage will turn septic. Use a smaller well, or smaller pumps at first.")
        sheet.check("well.detention", sheet["well.detention_mean_min"], "well.cycle_time", advice)


def _sides(sheet: Sheet, area: float) -> None:
    well = sheet.station.well
    width, length = ("well.width_m", Text("Width")), ("well.length_m", Text("Length"))
    if well.width:
        sheet.take(*width, "B", "well.width")
        inputs = {"A": area, "B": well.width}
        sheet.put(*length, "L = A/B", area / well.width, inputs, given="well.length")
    elif well.length:
        sheet.take(*length, "L", "well.length")
        sheet.put(*width, "B = A/L", area / well.length, {"A": area, "L": well.length})
    elif is_rectangular(well):
        square = Text("square, as no width is given")
        side = sheet.put(*width, "B = √(A)", math.sqrt(area), {"A": area}, note=square)
        sheet.put(*length, "L = A/B", area / side, {"A": area, "B": side})
    else:
        sheet.put(
            "well.diameter_m",
            Text("Diameter"),
            "D = √(4·A/π)",
            math.sqrt(4 * area / math.pi),
            {"A": area},
            given="well.diameter",
        )


def _useful_volume(sheet: Sheet) -> float:
    """Between the first stop and the first start. A plain well needs no datum for that."""
    line = ("well.useful_volume_m3", Text("Useful volume"))
    station = sheet.station
    if station.well.storage or station.control.stop:
        sheet.need(levels.working_range)
    if not sheet.finished(levels.working_range):
        return _volume(sheet, line, "V", "h", 0, station.well.useful_height)
    stop = levels.stops_of(sheet)[0]
    height = sheet["well.max_level_m"] - stop
    if millimetres(stop + height) <= millimetres(stop):
        sheet.need(levels.order)
    return _volume(sheet, line, "V", "h", stop, height)


def _volume(
    sheet: Sheet,
    line: tuple[str, Text],
    symbol: str,
    height_symbol: str,
    base: float,
    height: float,
) -> float:
    volume = storage_of(sheet).volume(base, base + height)
    if sheet.station.well.storage:
        return sheet.put(*line, symbol, volume, note=Text("from the storage table"))
    inputs = {"A": sheet["well.area_m2"], height_symbol: height}
    return sheet.put(*line, f"{symbol} = A·{height_symbol}", volume, inputs)
