"""How much water a well holds."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

Points = Sequence[tuple[float, float]]


def interpolate(points: Points, x: float) -> float:
    """Linear between points that are in order of x, and constant beyond them.

    >>> interpolate([(1, 10), (3, 20)], 2), interpolate([(1, 10), (3, 20)], 9)
    (15.0, 20)
    """
    after = bisect_right(points, x, key=lambda point: point[0])
    if after in (0, len(points)):
        return points[max(after - 1, 0)][1]
    (x0, y0), (x1, y1) = points[after - 1], points[after]
    return y0 + (y1 - y0) * (x - x0) / (x1 - x0)


@dataclass(frozen=True)
class Storage:
    """Plan area against level, in rising rows: linear between them and constant beyond.

    >>> Storage(((0, 10), (2, 30))).volume(-1, 3)
    80.0
    """

    rows: tuple[tuple[float, float], ...]

    def area(self, level: float) -> float:
        return interpolate(self.rows, level)

    def volume(self, low: float, high: float) -> float:
        """Between two levels; negative when `high` is the lower."""
        if high < low:
            return -self.volume(high, low)
        levels = [low, *(level for level, _ in self.rows if low < level < high), high]
        return sum((b - a) * (self.area(a) + self.area(b)) / 2 for a, b in pairwise(levels))
