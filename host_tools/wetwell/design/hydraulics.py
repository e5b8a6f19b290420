"""Head losses in the pipes, and where a pump's curve meets them."""

from dataclasses import dataclass
from typing import NamedTuple

from wetwell.design.pipes import velocity
from wetwell.design.solving import root
from wetwell.design.storage import Points, interpolate
from wetwell.station.units import G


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

    def loss(self, flow: float) -> float:
        pipe = Loss(self.diameter, length=self.length)
        return sum(part.head(flow, self.friction) for part in (pipe, *self.fittings))


@dataclass(frozen=True)
class System:
    """Each pump has its own suction. They share the main, unless each has one."""

    suction: Line | None
    main: Line
    shared: bool
    outlet: float

    def head(self, level: float, each: float, running: float) -> float:
        """What a pump works against while `running` pumps give the flow `each`."""
        in_suction = self.suction.loss(each) if self.suction else 0
        in_main = self.main.loss(each * running if self.shared else each)
        return self.outlet - level + in_suction + in_main


@dataclass(frozen=True)
class PumpCurve:
    """Head against flow, in order of flow, with the head falling between the last two points."""

    points: Points

    def covers(self, flow: float) -> bool:
        return flow > 0 and self.points[0][0] <= flow <= self.points[-1][0] * (1 + 1e-9)

    def operating_flow(self, system: System, level: float, running: float) -> float:
        """Of each pump. Before its first point the curve is level; its last stretch runs on."""
        if system.head(level, 0, running) >= self.points[0][1]:
            return 0.0
        (q0, h0), (q1, h1) = self.points[-2:]
        points = [*self.points, (q1 + h1 * (q1 - q0) / (h0 - h1), 0)]
        return root(
            lambda flow: system.head(level, flow, running) - interpolate(points, flow),
            0,
            points[-1][0],
        )
