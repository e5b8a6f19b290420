"""Thin a long series for a plot. Each column keeps its lowest and highest, so no peak is lost."""

import math
from collections.abc import Iterator


class Envelope:
    def __init__(self, columns: int) -> None:
        self.lows = [math.inf] * columns
        self.highs = [-math.inf] * columns
        self._lows_at = [0.0] * columns
        self._highs_at = [0.0] * columns

    def add(self, column: int, time: float, value: float) -> None:
        if value < self.lows[column]:
            self.lows[column], self._lows_at[column] = value, time
        if value > self.highs[column]:
            self.highs[column], self._highs_at[column] = value, time

    def points(self) -> Iterator[tuple[float, float]]:
        """The time and the value of each that was kept, in order."""
        for column, (low, high) in enumerate(zip(self.lows, self.highs, strict=True)):
            if low <= high:
                yield from sorted({(self._lows_at[column], low), (self._highs_at[column], high)})
