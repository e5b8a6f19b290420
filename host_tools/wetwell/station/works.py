"""The tables that describe the civil works, the pumps and the pipes."""

from typing import Annotated

from pumpctl.control.inputs import MOST_PUMPS
from wetwell.station.fields import (
    Choice,
    Count,
    Flag,
    Group,
    Number,
    Quantity,
    Rows,
    Table,
    level,
    quantity,
)
from wetwell.station.reference import FITTINGS, MATERIALS
from wetwell.station.site import flow_rate
from wetwell.text import Text

DEEPEST_WELL = 100
_COMPUTED = Text("In place of the computed one.")


def _size(label: Text, note: Text | None = _COMPUTED) -> Quantity:
    return quantity(label, "length", "m", (0.01, 1000), note=note)


def _bore(label: Text, note: Text | None = None) -> Quantity:
    return quantity(label, "length", "mm", (10, 5000), usual=(75, 1200), note=note)


def _plan_area(note: Text | None = None) -> Quantity:
    return quantity(Text("Plan area"), "area", "m²", (0.01, 1e8), note=note)


class Sewer(Table):
    diameter: Annotated[float | None, _bore(Text("Diameter"))] = None
    slope: Annotated[
        float | None, quantity(Text("Slope"), "ratio", "%", (0.001, 100), usual=(0.1, 5))
    ] = None
    invert: Annotated[float | None, level(Text("Invert at the station"))] = None
    manning_n: Annotated[
        float | None, Number(Text("Manning's n"), (0.005, 0.1), usual=(0.01, 0.015))
    ] = None
    drop: Annotated[
        float | None,
        quantity(Text("Drop into the channel"), "length", "m", (0, 20), note=_COMPUTED),
    ] = None


class Screen(Table):
    gap: Annotated[
        float | None, quantity(Text("Gap between bars"), "length", "mm", (1, 200), usual=(10, 40))
    ] = None
    bar: Annotated[
        float | None, quantity(Text("Thickness of a bar"), "length", "mm", (1, 100), usual=(6, 13))
    ] = None
    velocity: Annotated[
        float | None,
        quantity(Text("Velocity between the bars"), "velocity", "m/s", (0.05, 5), usual=(0.4, 1.2)),
    ] = None
    screenings: Annotated[
        float | None,
        quantity(Text("Screenings"), "concentration", "L/m³", (0, 10), usual=(0.008, 0.04)),
    ] = None
    width: Annotated[float | None, _size(Text("Width"))] = None


class Grit(Table):
    production: Annotated[
        float | None,
        quantity(Text("Grit in the sewage"), "concentration", "L/m³", (0, 10), usual=(0.02, 0.08)),
    ] = None
    cleaning_interval: Annotated[
        float | None, quantity(Text("Cleaning interval"), "time", "d", (0.1, 365), usual=(7, 15))
    ] = None
    length: Annotated[float | None, _size(Text("Length"))] = None
    width: Annotated[float | None, _size(Text("Width"))] = None


class Flume(Table):
    throat: Annotated[
        float | None,
        quantity(
            Text("Throat width"),
            "length",
            "m",
            (0.01, 10),
            note=Text("A standard size, 3 in to 8 ft. By default the smallest that fits."),
        ),
    ] = None


class Reach(Table):
    length: Annotated[float, quantity(Text("Length"), "length", "m", (0, 1000), usual=(1, 5))]
    slope: Annotated[float, quantity(Text("Slope"), "ratio", "%", (-100, 100), usual=(0, 2))]


class Channel(Table):
    to_screen: Annotated[Reach | None, Group(Text("From the sewer to the screen"), Reach)] = None
    to_grit: Annotated[Reach | None, Group(Text("On to the grit channel"), Reach)] = None
    to_flume: Annotated[Reach | None, Group(Text("On to the flume"), Reach)] = None
    to_well: Annotated[Reach | None, Group(Text("On to the well"), Reach)] = None


class StorageRow(Table):
    level: Annotated[float, level(Text("Level"))]
    area: Annotated[float, _plan_area()]


class Well(Table):
    shape: Annotated[
        str | None,
        Choice(
            Text("Shape"),
            {"circular": Text("Circular"), "rectangular": Text("Rectangular")},
            note=Text("By default rectangular when there is a width or a length."),
        ),
    ] = None
    useful_height: Annotated[
        float, quantity(Text("Useful height"), "length", "m", (0.01, 50), usual=(0.6, 1.5))
    ] = 0.8
    freeboard: Annotated[
        float,
        quantity(
            Text("Freeboard"),
            "length",
            "m",
            (0, 50),
            usual=(0.2, 0.5),
            note=Text("From the inlet down to the first start."),
        ),
    ] = 0.3
    cycle_time: Annotated[
        float, quantity(Text("Cycle time"), "time", "min", (0.1, 1440), usual=(6, 20))
    ] = 600.0
    diameter: Annotated[float | None, _size(Text("Diameter"))] = None
    width: Annotated[float | None, _size(Text("Width"), None)] = None
    length: Annotated[float | None, _size(Text("Length"))] = None
    area: Annotated[float | None, _plan_area(_COMPUTED)] = None
    useful_volume: Annotated[
        float | None, quantity(Text("Useful volume"), "volume", "m³", (0.01, 1e8), note=_COMPUTED)
    ] = None
    inlet: Annotated[
        float | None, level(Text("Invert of the inlet"), Text("By default from the headworks."))
    ] = None
    floor: Annotated[
        float | None,
        level(Text("Floor"), Text("By default four suction diameters below the lowest stop.")),
    ] = None
    overflow: Annotated[
        float | None,
        level(
            Text("Overflow"),
            Text("By default the sewer's invert, else the inlet, else 0.5 m above the high level."),
        ),
    ] = None
    storage: Annotated[
        tuple[StorageRow, ...],
        Rows(
            Text("Storage"),
            StorageRow,
            32,
            note=Text("Plan area against level: linear between rows, constant beyond them."),
        ),
    ] = ()


class CurvePoint(Table):
    flow: Annotated[float, quantity(Text("Flow"), "flow", "L/s", (0, 1e6))]
    head: Annotated[float, quantity(Text("Head"), "head", "m", (0, 2000))]


class Pumps(Table):
    duty: Annotated[int, Count(Text("Duty pumps"), (1, MOST_PUMPS))] = 1
    standby: Annotated[int, Count(Text("Standby pumps"), (0, MOST_PUMPS - 1))] = 1
    flow: Annotated[
        float | None,
        flow_rate(
            Text("Flow of one pump"), Text("By default the duty pumps carry 1.2 times the peak.")
        ),
    ] = None
    pump_efficiency: Annotated[
        float | None, quantity(Text("Pump efficiency"), "ratio", "%", (5, 100), usual=(50, 85))
    ] = None
    motor_efficiency: Annotated[
        float, quantity(Text("Motor efficiency"), "ratio", "%", (5, 100), usual=(80, 96))
    ] = 0.9
    power_margin: Annotated[
        float | None,
        quantity(
            Text("Power margin"),
            "ratio",
            "%",
            (0, 200),
            usual=(10, 50),
            note=Text("By default from the size of the motor."),
        ),
    ] = None
    motor: Annotated[
        float | None, quantity(Text("Motor"), "power", "cv", (0.1, 20000), note=_COMPUTED)
    ] = None
    poles: Annotated[int, Count(Text("Poles of the motor"), (2, 24), usual=(2, 8))] = 4
    npsh_required: Annotated[
        float | None, quantity(Text("NPSH required"), "head", "m", (0, 50), usual=(1, 8))
    ] = None
    axis_above_floor: Annotated[
        float | None, quantity(Text("Pump axis above the floor"), "length", "m", (-50, 100))
    ] = None
    axis_level: Annotated[
        float | None, level(Text("Level of the pump axis"), Text("Another way to give the axis."))
    ] = None
    curve: Annotated[
        tuple[CurvePoint, ...],
        Rows(Text("Pump curve"), CurvePoint, 100, note=Text("Of one pump; linear between points.")),
    ] = ()

    @property
    def count(self) -> int:
        return self.duty + self.standby


class Fitting(Table):
    kind: Annotated[str, Choice(Text("Fitting"), {key: f.name for key, f in FITTINGS.items()})]
    count: Annotated[int, Count(Text("Count"), (1, 1000))] = 1
    k: Annotated[float | None, Number(Text("Loss coefficient K"), (0, 1000))] = None
    l_over_d: Annotated[float | None, Number(Text("Length in diameters"), (0, 10000))] = None
    length: Annotated[
        float | None, quantity(Text("Equivalent length"), "length", "m", (0, 10000))
    ] = None
    diameter: Annotated[float | None, _bore(Text("Own diameter"))] = None


class Pipe(Table):
    length: Annotated[float | None, quantity(Text("Length"), "length", "m", (0, 2e5))] = None
    diameter: Annotated[float | None, _bore(Text("Inside diameter"), _COMPUTED)] = None
    hazen_williams_c: Annotated[
        float | None, Number(Text("Hazen-Williams C"), (30, 170), usual=(100, 150))
    ] = None
    roughness: Annotated[
        float | None,
        quantity(
            Text("Roughness"),
            "length",
            "mm",
            (0, 10),
            usual=(0.01, 1),
            note=Text("Chooses Darcy-Weisbach in place of Hazen-Williams."),
        ),
    ] = None
    fittings: Annotated[
        tuple[Fitting, ...],
        Rows(
            Text("Fittings"),
            Fitting,
            200,
            note=Text("Give one of k, l_over_d and length, or none for the table's value."),
        ),
    ] = ()


class ForceMain(Pipe):
    outlet_level: Annotated[
        float | None, level(Text("Outlet level"), Text("The highest point of the main."))
    ] = None
    per_pump: Annotated[bool, Flag(Text("One main for each pump"))] = False
    bresse_k: Annotated[float, Number(Text("Bresse's K"), (0.3, 3), usual=(0.9, 1.4))] = 1.2
    velocity: Annotated[
        float | None,
        quantity(
            Text("Velocity for sizing"),
            "velocity",
            "m/s",
            (0.1, 10),
            usual=(0.6, 3),
            note=Text("In place of Bresse's formula."),
        ),
    ] = None
    fittings_method: Annotated[
        str,
        Choice(
            Text("Table for fittings"),
            {"k": Text("Loss coefficient K"), "length": Text("Equivalent length")},
        ),
    ] = "k"
    material: Annotated[
        str | None, Choice(Text("Material"), {key: m.name for key, m in MATERIALS.items()})
    ] = None
    surge_k: Annotated[
        float | None,
        Number(Text("Elasticity factor k"), (0, 1000), note=Text("By default from the material.")),
    ] = None
    wall: Annotated[
        float | None, quantity(Text("Wall thickness"), "length", "mm", (0.5, 500), usual=(3, 20))
    ] = None
    pressure_rating: Annotated[
        float | None, quantity(Text("Pressure rating"), "head", "MPa", (0.01, 100), usual=(0.6, 6))
    ] = None
