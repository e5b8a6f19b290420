"""Head losses in the pipes."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from wetwell.sizing.storage import Points
from wetwell.station.units import G


def velocity(flow: float, diameter: float) -> float:
    """v = 4Q/(πD²).

    >>> round(velocity(math.pi, 2), 9)
    1.0
    """
    return 4 * flow / (math.pi * diameter**2)


def hazen_williams_gradient(flow: float, diameter: float, c: float) -> float:
    """J = 10.643·Q^1.85/(C^1.85·D^4.87), in m/m, for water in pipes of 50 mm and more.

    >>> round(hazen_williams_gradient(0.0158, 0.2, 130) * 945.57, 2)
    1.46
    """
    return float(10.643 * (flow / c) ** 1.85 / diameter**4.87)


def darcy_factor(reynolds: float, relative_roughness: float) -> float:
    """Colebrook's friction factor, or 64/Re in laminar flow.

    >>> round(darcy_factor(1e5, 0), 4)
    0.018
    """
    from fluids.friction import friction_factor  # slow to import, and seldom needed

    return float(friction_factor(reynolds, relative_roughness))


@dataclass(frozen=True)
class HazenWilliams:
    c: float

    def gradient(self, flow: float, diameter: float) -> float:
        return hazen_williams_gradient(flow, diameter, self.c)


@dataclass(frozen=True)
class DarcyWeisbach:
    roughness: float
    viscosity: float

    def reynolds(self, flow: float, diameter: float) -> float:
        return velocity(flow, diameter) * diameter / self.viscosity

    def factor(self, flow: float, diameter: float) -> float:
        return darcy_factor(self.reynolds(flow, diameter), self.roughness / diameter)

    def gradient(self, flow: float, diameter: float) -> float:
        if not flow:
            return 0
        return self.factor(flow, diameter) * velocity(flow, diameter) ** 2 / (2 * G * diameter)


Friction = HazenWilliams | DarcyWeisbach


class Loss(NamedTuple):
    """A fitting: so many velocity heads and so much pipe, both at `diameter`."""

    diameter: float
    k: float = 0
    length: float = 0

    def head(self, flow: float, friction: Friction) -> float:
        in_pipe = self.length * friction.gradient(flow, self.diameter) if self.length else 0
        return self.k * velocity(flow, self.diameter) ** 2 / (2 * G) + in_pipe


@dataclass(frozen=True)
class Line:
    diameter: float
    length: float
    friction: Friction
    fittings: tuple[Loss, ...]

    def gradient(self, flow: float) -> float:
        return self.friction.gradient(flow, self.diameter)

    def in_fittings(self, flow: float) -> float:
        return sum(fitting.head(flow, self.friction) for fitting in self.fittings)

    def loss(self, flow: float) -> float:
        return self.gradient(flow) * self.length + self.in_fittings(flow)


@dataclass(frozen=True)
class Main:
    """Where its fittings lie is not known, so all but the `exit` count before any summit."""

    line: Line
    exit: Line  # those of its fittings that are at the outlet
    outlet: float
    summits: Points  # the distance and level of each point that is higher than the outlet

    def governing_summit(self, flow: float) -> tuple[float, float] | None:
        """The one that takes more head to pass than the outlet does, if any."""
        gradient = self.line.gradient(flow)
        summit = max(self.summits, key=lambda at: at[1] + gradient * at[0], default=None)
        at_outlet = self.outlet + gradient * self.line.length + self.exit.in_fittings(flow)
        return summit if summit and summit[1] + gradient * summit[0] > at_outlet else None

    def grade(self, flow: float) -> float:
        """The level of the grade line where the main begins."""
        if not (summit := self.summits and self.governing_summit(flow)):
            return self.outlet + self.line.loss(flow)
        fittings = self.line.in_fittings(flow) - self.exit.in_fittings(flow)
        return summit[1] + self.line.gradient(flow) * summit[0] + fittings


@dataclass(frozen=True)
class System:
    """Each pump has its own pipes, a suction and a branch. They share the main, or each has one."""

    own: tuple[tuple[Line, ...], ...]
    main: Main
    shared: bool

    def own_loss(self, pump: int, flow: float) -> float:
        return sum(line.loss(flow) for line in self.own[pump])

    def head(self, level: float, pump: int, flow: float, total: float) -> float:
        """What a pump works against while it gives `flow`, and all together give `total`."""
        return self.main.grade(total if self.shared else flow) - level + self.own_loss(pump, flow)
