"""The culvert that drains the well by gravity, while the river is low enough."""

import math
from dataclasses import dataclass

from wetwell.language.text import Text
from wetwell.sizing import levels
from wetwell.sizing.sheet import Sheet
from wetwell.station import Station
from wetwell.station.units import G


@dataclass(frozen=True)
class Culvert:
    """So short that it works as an orifice. A round one has no `width`."""

    invert: float
    height: float
    width: float
    count: int
    coefficient: float

    def area(self, depth: float) -> float:
        if self.width:
            return self.count * self.width * depth
        angle = 2 * math.acos(1 - 2 * depth / self.height)
        return self.count * self.height**2 * (angle - math.sin(angle)) / 8

    def flow(self, upstream: float, downstream: float) -> float:
        """Q = C·A·√(2g·h), with h down to the middle of the wet opening, or to the water beyond.

        Part full, it is a weir, which the water beyond drowns by Villemonte's rule.

        >>> round(Culvert(0, 1, 2, 1, 0.5).flow(3, 3 - 0.5 / G), 9)
        1.0
        """
        depth = upstream - self.invert
        if depth <= 0 or downstream >= upstream:
            return 0.0
        if depth >= self.height:
            drop = upstream - max(downstream, self.invert + self.height / 2)
            return self.coefficient * self.area(self.height) * math.sqrt(2 * G * drop)
        drowned: float = (1 - (max(0, downstream - self.invert) / depth) ** 1.5) ** 0.385
        return self.coefficient * self.area(depth) * math.sqrt(G * depth) * drowned


def culvert_of(station: Station) -> Culvert | None:
    given = station.outfall
    if given.invert is None:
        return None
    height = given.diameter or given.height or 0
    return Culvert(given.invert, height, given.width or 0, given.count, given.discharge_coefficient)


def capacity(sheet: Sheet) -> None:
    sheet.need(levels.staging)
    culvert = culvert_of(sheet.station)
    assert culvert
    invert = sheet.take("outfall.invert_m", Text("Invert"), "z_i", "outfall.invert")
    key = "outfall.discharge_coefficient"
    coefficient = sheet.take(key, Text("Discharge coefficient"), "C_d", key)
    for name, level_key, label in (
        ("start", "well.max_level_m", Text("Flow into a low river, at the first start")),
        ("overflow", "well.overflow_m", Text("Flow into a low river, at the overflow")),
    ):
        level = sheet[level_key]
        depth = min(level - invert, culvert.height)
        inputs = {"C_d": coefficient, "g": G, "N": level, "z_i": invert, "y": depth}
        equation = "Q_g = C_d·A·√(2·g·(N − z_i − y/2))" if depth > 0 else "Q_g"
        inputs["A"] = culvert.area(max(depth, 0))
        sheet.put(f"outfall.{name}_flow_m3_s", label, equation, culvert.flow(level, invert), inputs)
    advice = Text("Gravity would drain the well into the low level alarm. Lower control.low.")
    sheet.check("outfall.invert", invert, "control.low", advice, low=sheet["control.low_m"] + 0.001)
