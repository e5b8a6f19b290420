"""The tables that describe the civil works."""

from typing import Annotated

from wetwell.language.text import Text
from wetwell.station.fields import (
    Choice,
    Count,
    Group,
    Number,
    Quantity,
    Rows,
    Table,
    level,
    quantity,
)

AT_BRIM_M = 0.03  # a sensor this near the overflow may be seeing a spill
DEEPEST_WELL = 100
COMPUTED = Text("In place of the computed one.")


def _size(label: Text, note: Text | None = COMPUTED) -> Quantity:
    return quantity(label, "length", "m", (0.01, 1000), note=note)


def bore(label: Text, note: Text | None = None) -> Quantity:
    return quantity(label, "length", "mm", (10, 5000), usual=(75, 1200), note=note)


def _plan_area(note: Text | None = None) -> Quantity:
    return quantity(Text("Plan area"), "area", "m²", (0.01, 1e8), note=note)


class Sewer(Table):
    diameter: Annotated[float | None, bore(Text("Diameter"))] = None
    slope: Annotated[
        float | None, quantity(Text("Slope"), "ratio", "%", (0.001, 100), usual=(0.1, 5))
    ] = None
    invert: Annotated[float | None, level(Text("Invert at the station"))] = None
    manning_n: Annotated[
        float | None, Number(Text("Manning's n"), (0.005, 0.1), usual=(0.01, 0.015))
    ] = None
    drop: Annotated[
        float | None,
        quantity(Text("Drop into the channel"), "length", "m", (0, 20), note=COMPUTED),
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
    area: Annotated[float | None, _plan_area(COMPUTED)] = None
    useful_volume: Annotated[
        float | None, quantity(Text("Useful volume"), "volume", "m³", (0.01, 1e8), note=COMPUTED)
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


class Outfall(Table):
    width: Annotated[float | None, _size(Text("Width"), Text("Of a box culvert."))] = None
    height: Annotated[float | None, _size(Text("Height"), None)] = None
    diameter: Annotated[float | None, _size(Text("Diameter"), Text("Of a round one."))] = None
    count: Annotated[int, Count(Text("Culverts side by side"), (1, 20))] = 1
    invert: Annotated[float | None, level(Text("Invert"))] = None
    discharge_coefficient: Annotated[
        float,
        Number(
            Text("Discharge coefficient"),
            (0.1, 1),
            usual=(0.5, 0.7),
            note=Text("1/√(1 + K), with K the losses of entrance, barrel and flap."),
        ),
    ] = 0.6
    gate: Annotated[
        str, Choice(Text("Manual gate"), {"open": Text("Open"), "shut": Text("Shut")})
    ] = "open"
