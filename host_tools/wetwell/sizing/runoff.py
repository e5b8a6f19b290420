"""Ven Te Chow's method for the flood of a small catchment, in the units in which it is taught."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from wetwell.sizing.storage import Points, interpolate
from wetwell.station.units import HOUR

SHORTEST_RAIN, LONGEST_RAIN = 5, 1440  # minutes
RISE = 3 / 8  # of a storm's base
# Z against t/tp, read second-hand from a worked example.
# fmt: off
PEAK_FACTORS = (
    (0.18, 0.14), (0.37, 0.295), (0.55, 0.415), (0.73, 0.515), (0.91, 0.605), (1.10, 0.705),
    (1.27, 0.775), (1.46, 0.86), (1.90, 0.975), (2.20, 0.99),
)
# fmt: on
FULL_PEAK = 2.3  # the t/tp at which Z reaches 1


class Rainfall(NamedTuple):
    """An IDF curve. The default is São Paulo's, the customary base in Brazil."""

    k: float = 1747.9
    a: float = 0.181
    b: float = 15
    c: float = 0.89

    def intensity(self, years: float, minutes: float) -> float:
        """i = k·T^a/(t + b)^c, in mm/h."""
        return float(self.k * years**self.a / (minutes + self.b) ** self.c)


@dataclass(frozen=True)
class Storm:
    """A triangular hydrograph, in m³/s and seconds. `rain` is how long its rain lasts."""

    peak_flow: float
    time_to_peak: float
    base_time: float
    rain: float | None = None

    @property
    def volume(self) -> float:
        return self.peak_flow * self.base_time / 2

    def flow(self, time: float) -> float:
        return interpolate([(0, 0), (self.time_to_peak, self.peak_flow), (self.base_time, 0)], time)


def excess_rain(rain: float, curve_number: float) -> float:
    """Re = (R − 5080/N + 50.8)²/(R + 20320/N − 203.2) in mm, once R wets the ground.

    >>> round(excess_rain(127, 80) / 25.4, 2), excess_rain(12, 80)
    (2.89, 0.0)
    """
    surplus = rain - 5080 / curve_number + 50.8
    return surplus**2 / (rain + 20320 / curve_number - 203.2) if surplus > 0 else 0.0


def chow_time_to_peak(length: float, slope_percent: float) -> float:
    """tp = 0.005055·(L/√S)^0.64, in hours, with L in metres.

    >>> round(chow_time_to_peak(1000, 1), 3)
    0.42
    """
    return float(0.005055 * (length / math.sqrt(slope_percent)) ** 0.64)


def chow_peak(area_km2: float, x: float, y: float, z: float) -> float:
    """Q = A·X·Y·Z/3.6, in m³/s, with the runoff factor X in mm/h.

    >>> round(chow_peak(68.26, 5.47, 1.06, 0.515), 2)
    56.62
    """
    return area_km2 * x * y * z / 3.6


@dataclass(frozen=True)
class Basin:
    """`lag` is the time to peak in hours. Every method takes the rain's duration in minutes."""

    area_km2: float
    curve_number: float
    lag: float
    years: float
    rainfall: Rainfall
    climate_factor: float
    peak_factors: Points

    def rain(self, minutes: float) -> float:
        return self.rainfall.intensity(self.years, minutes) * minutes / 60

    def excess(self, minutes: float) -> float:
        return excess_rain(self.rain(minutes), self.curve_number)

    def peak_factor(self, minutes: float) -> float:
        tail = [(FULL_PEAK, 1.0)] if self.peak_factors[-1][0] < FULL_PEAK else []
        return interpolate([(0, 0), *self.peak_factors, *tail], minutes / 60 / self.lag)

    def peak(self, minutes: float) -> float:
        x = self.excess(minutes) / (minutes / 60)
        return chow_peak(self.area_km2, x, self.climate_factor, self.peak_factor(minutes))

    def volume(self, minutes: float) -> float:
        return 1000 * self.area_km2 * self.excess(minutes) * self.climate_factor

    def critical_duration(self) -> float:
        """Of every whole minute and every corner of the Z curve, the one with the highest peak."""
        corners = (60 * self.lag * t for t in (*(t for t, _ in self.peak_factors), FULL_PEAK))
        within = [minutes for minutes in corners if SHORTEST_RAIN < minutes < LONGEST_RAIN]
        return max([*range(SHORTEST_RAIN, LONGEST_RAIN + 1), *within], key=self.peak)

    def storm(self, minutes: float) -> Storm:
        peak = self.peak(minutes)
        base = 2 * self.volume(minutes) / peak
        return Storm(peak, RISE * base, base, minutes * HOUR / 60)
