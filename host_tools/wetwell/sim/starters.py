"""Motors that take time: their ramps, their `running` contacts, and the backflow after a stop."""

import math

from wetwell.sim.faults import to_scans_ms
from wetwell.station.conditions import Conditions

_STEPS = 4  # of a ramp. Each has the flow of its middle
_BACKFLOW_MS = 2000


class Starter:
    def __init__(self, conditions: Conditions) -> None:
        self.speed = 0.0  # as a share of its full flow
        self.contact = False
        self.backflow = 0.0  # m³/s
        self._step_ms: int = to_scans_ms(conditions.ramp / _STEPS)
        self._contact_ms: int = to_scans_ms(conditions.run_contact)
        self._backflow: float = conditions.backflow * 1000 / _BACKFLOW_MS
        self._on = False
        self._since_ms = -(1 << 40)
        self._from = 0.0

    def follow(self, on: bool, supplied: bool, now_ms: int) -> float:
        """Gives when it next changes by itself. With no supply, there is no ramp down."""
        if on != self._on:
            self._on, self._since_ms, self._from = on, now_ms, self.speed * supplied
        passed_ms, goal = now_ms - self._since_ms, float(on)
        step_ms, ramp_ms = self._step_ms, self._step_ms * _STEPS
        due = [ramp_ms, self._contact_ms if on else ramp_ms + _BACKFLOW_MS]
        self.speed = goal
        if passed_ms < ramp_ms:
            step = passed_ms // step_ms
            # Coarse, so that few flows have to be worked out.
            self.speed = round((self._from + (goal - self._from) * (step + 0.5) / _STEPS) * 8) / 8
            due.append((step + 1) * step_ms)
        self.contact = on and passed_ms >= self._contact_ms
        runs_back = not on and ramp_ms <= passed_ms < ramp_ms + _BACKFLOW_MS
        self.backflow = self._backflow if runs_back else 0.0
        later = [self._since_ms + each for each in due if each > passed_ms]
        return min(later) if later else math.inf
