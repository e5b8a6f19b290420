"""The design flood of a catchment, and its storm."""

from wetwell.language.text import Text
from wetwell.sizing import runoff
from wetwell.sizing.results import Check
from wetwell.sizing.runoff import RISE, Basin, Rainfall, Storm
from wetwell.sizing.sheet import Lacking, Sheet
from wetwell.station.fields import describe_range
from wetwell.station.reference import LAND, SOILS
from wetwell.station.site import Catchment
from wetwell.station.units import HOUR, MINUTE, YEAR, Amount

LONGER_RAINS = (
    10,
    15,
    20,
    30,
    45,
    60,
    90,
    120,
    180,
    240,
    360,
    480,
    720,
    960,
    1200,
    1440,
)  # minutes
_NEEDS = ("catchment.area", "catchment.length", "catchment.slope", "catchment.return_period")
_COVER = ("catchment.curve_number", "catchment.land_use")
_MM = 1e-3


def basin_of(sheet: Sheet) -> Basin:
    area, length, slope, period = sheet.need(*_NEEDS, _COVER)
    catchment = sheet.station.catchment
    return Basin(
        area / 1e6,
        catchment.curve_number or sum(share * number for share, number in _land(catchment)),
        runoff.chow_time_to_peak(length, 100 * slope),
        period / YEAR,
        Rainfall(**dict(catchment.idf or ())),
        catchment.climate_factor,
        sorted((row.ratio, row.z) for row in catchment.peak_factors) or runoff.PEAK_FACTORS,
    )


def storms_of(sheet: Sheet) -> list[Storm]:
    """The design storm and, unless the file shapes that one, those of longer rains."""
    catchment, rain = sheet.station.catchment, sheet.get("flood.duration_min")
    own = Storm(sheet["flood.peak_flow_m3_s"], sheet["flood.rise_min"], sheet["flood.base_h"], rain)
    if not rain or catchment.peak_flow or catchment.time_to_peak or catchment.base_time:
        return [own]
    basin = basin_of(sheet)
    longer = (
        minutes for minutes in LONGER_RAINS if minutes > rain / MINUTE and basin.peak(minutes)
    )
    return [own, *map(basin.storm, longer)]


def peak(sheet: Sheet) -> None:
    line = ("flood.peak_flow_m3_s", Text("Peak of the flood"))
    try:
        basin = basin_of(sheet)
    except Lacking:
        if not sheet.station.catchment.peak_flow:
            raise
        sheet.take(*line, "Q_p", "catchment.peak_flow")
        return
    minutes = basin.critical_duration()
    _catchment(sheet, basin)
    x = _rain(sheet, basin, minutes)
    z = sheet.put(
        "flood.peak_factor",
        Text("Peak factor Z"),
        "Z",
        basin.peak_factor(minutes),
        note=Text("at t/tp = {ratio:.2f}", ratio=minutes / 60 / basin.lag),
    )
    inputs = {"A": basin.area_km2, "X": x, "Y": basin.climate_factor, "Z": z}
    equation = "Q_p = A·X·Y·Z/3.6"
    flow = sheet.put(*line, equation, basin.peak(minutes), inputs, given="catchment.peak_flow")
    if min(flow, basin.peak(minutes)) < 1e-6:
        least = describe_range(Amount(1e-6, "L/s"), None)
        advice = Text("The ground takes all the rain. Check the curve number and the rainfall.")
        found = Amount(basin.peak(minutes), "L/s", 3)
        raise sheet.rule_out(
            Check("flood.runoff", "fail", line[1], found, least, advice, _COVER[0])
        )


def storm(sheet: Sheet) -> None:
    sheet.need(peak)
    catchment, flow = sheet.station.catchment, sheet["flood.peak_flow_m3_s"]
    line = ("flood.base_h", Text("Base of the storm"))
    if catchment.base_time:
        base = sheet.take(*line, "t_b", "catchment.base_time")
    elif rise := catchment.time_to_peak:
        base = sheet.put(*line, "t_b = 8·t_a/3", rise / RISE, {"t_a": rise})
    elif minutes := sheet.get("flood.duration_min"):
        basin = basin_of(sheet)
        volume = sheet.put(
            "flood.volume_m3",
            Text("Volume of runoff"),
            "V = 1000·A·R_e·Y",
            basin.volume(minutes / MINUTE),
            {
                "A": basin.area_km2,
                "R_e": sheet["flood.excess_rain_mm"] / _MM,
                "Y": basin.climate_factor,
            },
        )
        base = sheet.put(*line, "t_b = 2·V/Q_p", 2 * volume / flow, {"V": volume, "Q_p": flow})
    else:
        raise Lacking(("catchment.base_time", "catchment.time_to_peak"))
    sheet.put(
        "flood.rise_min",
        Text("Rise of the storm"),
        "t_a = 3·t_b/8",
        RISE * base,
        {"t_b": base},
        given="catchment.time_to_peak",
    )


def _land(catchment: Catchment) -> list[tuple[float, int]]:
    """The share and the curve number of each land use."""
    total = sum(use.share for use in catchment.land_use)
    return [
        (use.share / total, LAND[use.kind].curve_numbers[SOILS.index(use.soil)])
        for use in catchment.land_use
    ]


def _catchment(sheet: Sheet, basin: Basin) -> None:
    length, slope = sheet.need("catchment.length", "catchment.slope")
    land = _land(sheet.station.catchment)
    sheet.put(
        "flood.curve_number",
        Text("Curve number"),
        "N = " + " + ".join(f"{share:.4g}·{number}" for share, number in land),
        basin.curve_number,
        given="catchment.curve_number",
        note=Text("weighted by area"),
    )
    sheet.put(
        "flood.time_to_peak_h",
        Text("Time to peak of the catchment"),
        "t_p = 0.005055·(L/√(S))^0.64",
        basin.lag * HOUR,
        {"L": length, "S": 100 * slope},
        note=Text("S in %"),
        empirical=True,
    )


def _rain(sheet: Sheet, basin: Basin, minutes: float) -> float:
    """The critical rain. Returns its runoff factor, in mm/h."""
    note = Text("the rain, from 5 min to 24 h, that gives the highest peak")
    sheet.put("flood.duration_min", Text("Critical duration"), "t", minutes * MINUTE, note=note)
    intensity = basin.rainfall.intensity(basin.years, minutes)
    rain, excess = basin.rain(minutes), basin.excess(minutes)
    inputs = basin.rainfall._asdict() | {"T": basin.years, "t": minutes, "N": basin.curve_number}
    inputs |= {"i": intensity, "R": rain, "R_e": excess}
    sheet.put(
        "flood.intensity_mm_h",
        Text("Intensity of the rain"),
        "i = k·T^a/(t + b)^c",
        intensity * _MM / HOUR,
        inputs,
        note=None if sheet.station.catchment.idf else Text("São Paulo's curve, by default"),
        empirical=True,
    )
    excess_formula = "R_e = (R − 5080/N + 50.8)²/(R + 20320/N − 203.2)" if excess else "R_e"
    x = 60 * excess / minutes
    for key, label, equation, value in (
        ("flood.rain_mm", Text("Depth of the rain"), "R = i·t/60", rain * _MM),
        ("flood.excess_rain_mm", Text("Excess rain"), excess_formula, excess * _MM),
        ("flood.runoff_factor_mm_h", Text("Runoff factor"), "X = 60·R_e/t", x * _MM / HOUR),
    ):
        sheet.put(key, label, equation, value, inputs, empirical=True)
    return x
