"""What the outfall lets out to the river, or in from it."""

import math
from bisect import bisect_right
from collections.abc import Callable

from wetwell.sim.scenario import River
from wetwell.sizing.outfall import Culvert
from wetwell.sizing.solving import root

_STEP_M = 0.004  # the most that either level should move in one step
_SHORTEST_S, _LONGEST_S = 0.5, 86_400.0


class Gravity:
    def __init__(self, culvert: Culvert, river: River, level_at: Callable[[float], float]) -> None:
        """`level_at` gives the well's level for a volume."""
        self.lets_out = True
        self.lets_in = False
        self._culvert = culvert
        self._river = river
        self._level_at = level_at

    def _river_at(self, seconds: float) -> tuple[float, float, float]:
        """Its level, how fast that changes, and until when."""
        times, levels = self._river.times, self._river.levels
        after = bisect_right(times, seconds)
        if after == 0:
            return levels[0], 0.0, times[0]
        if after == len(times):
            return levels[-1], 0.0, math.inf
        slope = (levels[after] - levels[after - 1]) / (times[after] - times[after - 1])
        return levels[after - 1] + slope * (seconds - times[after - 1]), slope, times[after]

    def _flow(self, volume: float, river: float) -> float:
        level = self._level_at(max(volume, 0.0))
        if level >= river:
            return self._culvert.flow(level, river) if self.lets_out else 0.0
        return -self._culvert.flow(river, level) if self.lets_in else 0.0

    def _margin(self, volume: float, river: float) -> float:
        """How far the levels are from letting any water pass."""
        level = self._level_at(volume)
        if not self.lets_out:
            return math.inf
        if self.lets_in:
            return self._culvert.invert - max(level, river)
        return max(river, self._culvert.invert) - level

    def step(
        self, now: float, volume: float, area: float, net: float, slope: float, longest_s: float
    ) -> tuple[float, float]:
        """A flow out, and until when it holds. `net` is the inflow less the pumps' flow.

        It is the flow at the step's end: that keeps a small sump behind a large culvert steady.
        """
        river, river_slope, river_until = self._river_at(now)
        step_m = max(_STEP_M, self._margin(volume, river) / 4)
        room = step_m * area
        span = min(
            _LONGEST_S,
            room / (abs(net - self._flow(volume, river)) or 1e-12),
            math.sqrt(room / (abs(slope) or 1e-12)),
            step_m / (abs(river_slope) or 1e-12),
        )
        span = min(max(span, _SHORTEST_S), longest_s, river_until - now)
        ungated, river = volume + (net + slope * span / 2) * span, river + river_slope * span
        most = self._flow(ungated, river)
        if not most:
            return 0.0, now + span

        def excess(flow: float) -> float:
            return flow - self._flow(ungated - flow * span, river)

        return root(excess, min(0.0, most), max(0.0, most)), now + span
