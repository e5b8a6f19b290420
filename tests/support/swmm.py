"""A wet well as a model for EPA SWMM, written from plain numbers in SI."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from pyswmm import Links, Nodes, Simulation

BEGINS = datetime(2021, 1, 1)


@dataclass
class Main:
    """Shared by the pumps. `curve` is one pump's (flow, head)."""

    curve: list
    outlet: float
    length: float
    diameter: float
    hazen_williams_c: float


@dataclass
class Culvert:
    """A square one. `river` is (seconds, level)."""

    invert: float
    side: float
    coefficient: float
    river: list
    has_flap: bool = True


@dataclass
class Model:
    floor: float
    overflow: float
    storage: list  # (level, area), from the floor to the overflow
    switches: list  # (start, stop) of each pump
    pump: float | Main  # a steady flow, or a curve against a main
    inflow: list  # (seconds, flow)
    duration_s: int
    step_s: float = 1
    culvert: "Culvert | None" = None

    def write(self, path):
        path.write_text("\n".join(self._lines()) + "\n", encoding="ascii")
        return path

    def _lines(self):
        ends = BEGINS + timedelta(seconds=self.duration_s)
        first_depth = min(stop for _, stop in self.switches) - self.floor
        yield from (
            "[OPTIONS]",
            "FLOW_UNITS CMS",
            "FLOW_ROUTING DYNWAVE",
            "FORCE_MAIN_EQUATION H-W",
            f"START_DATE {BEGINS:%m/%d/%Y}",
            f"END_DATE {ends:%m/%d/%Y}",
            f"END_TIME {ends:%H:%M:%S}",
            "REPORT_STEP 01:00:00",
            f"ROUTING_STEP {self.step_s}",
            "VARIABLE_STEP 0",
            "THREADS 1",
            "[STORAGE]",
            f"well {self.floor} {self.overflow - self.floor} {first_depth} TABULAR shape 0 0",
            "[CURVES]",
            *_curve("shape", "STORAGE", [(z - self.floor, area) for z, area in self.storage]),
            "[INFLOWS]",
            "well FLOW inflow FLOW 1 1",
            "[TIMESERIES]",
        )
        for seconds, flow in self.inflow:
            yield f"inflow {BEGINS + timedelta(seconds=seconds):%m/%d/%Y %H:%M:%S} {flow}"
        yield from self._on_a_main(self.pump) if isinstance(self.pump, Main) else self._steady()
        if culvert := self.culvert:
            offset, flap = culvert.invert - self.floor, "YES" if culvert.has_flap else "NO"
            yield from (
                "[OUTFALLS]",
                f"river {self.floor} TIMESERIES river {flap}",  # here it adds no loss to C
                "[ORIFICES]",
                f"culvert well river SIDE {offset} {culvert.coefficient} NO",
                "[XSECTIONS]",
                f"culvert RECT_CLOSED {culvert.side} {culvert.side} 0 0",
                "[TIMESERIES]",
            )
            for seconds, level in culvert.river:
                yield f"river {BEGINS + timedelta(seconds=seconds):%m/%d/%Y %H:%M:%S} {level}"

    def _pumps(self, outlets):
        yield "[PUMPS]"
        for n, (start, stop) in enumerate(self.switches):
            yield f"pump{n} well {outlets[n]} pump OFF {start - self.floor} {stop - self.floor}"

    def _steady(self):
        outlets = [f"out{n}" for n in range(len(self.switches))]
        yield "[OUTFALLS]"
        yield from (f"{outlet} {self.overflow + 1} FREE" for outlet in outlets)
        yield from self._pumps(outlets)
        yield "[CURVES]"
        yield from _curve("pump", "PUMP4", [(0, self.pump), (100, self.pump)])

    def _on_a_main(self, main):
        """The main lies level and full, under the water of its outlet."""
        yield from (
            "[JUNCTIONS]",
            f"header {self.floor + 0.01} 200 {main.outlet - self.floor - 0.01} 200",
            "[OUTFALLS]",
            f"out {self.floor} FIXED {main.outlet}",
            "[CONDUITS]",
            f"main header out {main.length} 0.011 0 0",
            "[XSECTIONS]",
            f"main FORCE_MAIN {main.diameter} {main.hazen_williams_c} 0 0",
            *self._pumps(["header"] * len(self.switches)),
            "[CURVES]",
            *_curve("pump", "PUMP3", sorted((head, flow) for flow, head in main.curve)),
        )


def _curve(name, kind, points):
    for n, (x, y) in enumerate(points):
        yield f"{name} {'' if n else kind} {x} {y}"


@dataclass
class Outcome:
    starts: list  # of each pump
    peak_level: float
    pumped_m3: float
    switched_s: list  # for each pump, when it was seen to start, to stop, to start again...
    drained_m3: float  # through the culvert, less what came back


def run(model, folder, look_every_s=3600):
    with Simulation(str(model.write(folder / "well.inp"))) as simulation:
        pumps = [Links(simulation)[f"pump{n}"] for n in range(len(model.switches))]
        switched = [[] for _ in pumps]
        drained = 0
        simulation.step_advance(look_every_s)
        for look, _ in enumerate(simulation, 1):
            drained += Links(simulation)["culvert"].flow * look_every_s if model.culvert else 0
            for pump, times in zip(pumps, switched, strict=True):
                if (pump.current_setting > 0) != len(times) % 2:
                    times.append(look * look_every_s)
        return Outcome(
            starts=[pump.pump_statistics["number_startups"] for pump in pumps],
            peak_level=model.floor + Nodes(simulation)["well"].statistics["max_depth"],
            pumped_m3=sum(pump.pump_statistics["total_volume"] for pump in pumps),
            switched_s=switched,
            drained_m3=drained,
        )
