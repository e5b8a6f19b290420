"""The tables that say where a station is and what flows into it."""

from typing import Annotated, cast

from wetwell.language.text import Language, Text
from wetwell.station.fields import (
    Choice,
    Count,
    Group,
    Number,
    Quantity,
    Rows,
    Several,
    Share,
    Table,
    Words,
    quantity,
)
from wetwell.station.reference import LAND, SOILS
from wetwell.station.units import ZERO_CELSIUS

# Safe in an MQTT topic, a client id and a file name, on Windows too.
ID_PATTERN = r"(?!(?i:con|prn|aux|nul|com[0-9]|lpt[0-9])$)[A-Za-z0-9][A-Za-z0-9_-]{0,31}"
LANGUAGE = Choice(
    Text("Language of the file"),
    {"en": "English", "pt-BR": "Português"},
    note=Text("Decides which numbers are ambiguous, and the language of reports."),
)


def parse_language(typed: object) -> Language:
    return cast(Language, LANGUAGE.read(typed, "en"))


def flow_rate(label: Text, note: Text | None = None) -> Quantity:
    return quantity(label, "flow", "L/s", (0.01, 1e6), usual=(1, 3000), note=note)


class Identity(Table):
    id: Annotated[
        str,
        Words(
            Text("Identifier"),
            pattern=ID_PATTERN,
            note=Text(
                "Up to 32 letters without accents, digits, - and _, but no device name such as"
                " aux. By default the file's name."
            ),
        ),
    ] = "station"
    name: Annotated[str | None, Words(Text("Name"))] = None
    kind: Annotated[
        str | None,
        Choice(
            Text("Kind of station"),
            {"sewage": Text("Sewage"), "flood": Text("Flood"), "water": Text("Clean water")},
            note=Text("By default flood when there is a catchment, else sewage."),
        ),
    ] = None
    language: Annotated[Language, LANGUAGE] = "en"
    altitude: Annotated[
        float, quantity(Text("Altitude"), "length", "m", (-500, 6000), usual=(0, 1500))
    ] = 0.0
    temperature: Annotated[
        float, quantity(Text("Water temperature"), "temperature", "°C", (0, 80), usual=(10, 35))
    ] = ZERO_CELSIUS + 25
    atmospheric_head: Annotated[
        float | None,
        quantity(
            Text("Atmospheric head"), "head", "m", (4, 12), note=Text("By default from altitude.")
        ),
    ] = None
    vapour_head: Annotated[
        float | None,
        quantity(
            Text("Vapour head"), "head", "m", (0, 10), note=Text("By default from temperature.")
        ),
    ] = None
    assumed: Annotated[
        tuple[str, ...],
        Several(
            Text("Assumed values"),
            Words(Text("Key"), longest=60),
            100,
            note=Text('Keys such as "well.overflow" whose values are guesses. Reports mark them.'),
        ),
    ] = ()


class Report(Table):
    client: Annotated[str | None, Words(Text("Client"))] = None
    author: Annotated[str | None, Words(Text("Engineer"))] = None
    registration: Annotated[str | None, Words(Text("Registration (CREA, ART)"))] = None
    revision: Annotated[str | None, Words(Text("Revision"))] = None
    date: Annotated[str | None, Words(Text("Date"))] = None


class Inflow(Table):
    peak_final: Annotated[float | None, flow_rate(Text("Peak flow, end of plan"))] = None
    mean_final: Annotated[float | None, flow_rate(Text("Mean flow, end of plan"))] = None
    mean_initial: Annotated[float | None, flow_rate(Text("Mean flow, start of plan"))] = None
    min_initial: Annotated[float | None, flow_rate(Text("Minimum flow, start of plan"))] = None


def _people(label: Text, note: Text | None = None) -> Count:
    return Count(label, (1, 1e8), note=note)


def _year(label: Text) -> Count:
    return Count(label, (1800, 2300))


class Census(Table):
    year: Annotated[int, _year(Text("Year"))]
    people: Annotated[int, _people(Text("People"))]


class Population(Table):
    initial: Annotated[
        int | None, _people(Text("People, start of plan"), Text("By default the last census."))
    ] = None
    final: Annotated[
        int | None, _people(Text("People, end of plan"), Text("By default from the censuses."))
    ] = None
    censuses: Annotated[tuple[Census, ...], Rows(Text("Censuses"), Census, 3)] = ()
    final_year: Annotated[int | None, _year(Text("Last year of the plan"))] = None
    projection: Annotated[
        str,
        Choice(
            Text("Projection"),
            {
                "arithmetic": Text("Arithmetic"),
                "geometric": Text("Geometric"),
                "logistic": Text("Logistic"),
            },
            note=Text("The logistic one needs three censuses, equally far apart."),
        ),
    ] = "geometric"
    per_capita: Annotated[
        float | None,
        quantity(Text("Water used by each person"), "flow", "L/d", (5, 2000), usual=(120, 250)),
    ] = None
    return_ratio: Annotated[
        float, Share(Text("Share that returns as sewage"), (10, 150), "ratio", unit="%")
    ] = 0.8
    k1: Annotated[float, Number(Text("Peak day factor k1"), (1, 5))] = 1.2
    k2: Annotated[float, Number(Text("Peak hour factor k2"), (1, 10))] = 1.5
    k3: Annotated[float, Number(Text("Least hour factor k3"), (0.05, 1))] = 0.5
    infiltration: Annotated[
        float | None,
        quantity(Text("Infiltration"), "infiltration", "L/s/km", (0, 50), usual=(0.05, 1)),
    ] = None
    sewer_length: Annotated[
        float | None, quantity(Text("Length of the sewers"), "length", "km", (0, 1e5))
    ] = None
    concentrated: Annotated[
        float,
        quantity(
            Text("Concentrated flows"),
            "flow",
            "L/s",
            (0, 1e6),
            note=Text("Of industries and the like."),
        ),
    ] = 0.0


class LandUse(Table):
    kind: Annotated[str, Choice(Text("Land use"), {key: land.name for key, land in LAND.items()})]
    soil: Annotated[str, Choice(Text("Soil group"), {soil: soil for soil in SOILS})]
    share: Annotated[float, Share(Text("Share of the area"), (0, 100), "ratio", unit="%")]


class Idf(Table):
    k: Annotated[float, Number(Text("Coefficient k"), (1, 1e5), usual=(500, 6000))]
    a: Annotated[float, Number(Text("Exponent a"), (0, 1), usual=(0.1, 0.3))]
    b: Annotated[float, Number(Text("Constant b"), (0, 300), usual=(5, 40))]
    c: Annotated[float, Number(Text("Exponent c"), (0.1, 2), usual=(0.7, 1.1))]


class PeakFactor(Table):
    ratio: Annotated[float, Number(Text("Rain duration over time to peak"), (0, 100))]
    z: Annotated[float, Number(Text("Peak factor Z"), (0, 1))]


class Catchment(Table):
    area: Annotated[
        float | None,
        quantity(Text("Catchment area"), "area", "km²", (1e-4, 1e4), usual=(0.1, 100)),
    ] = None
    length: Annotated[
        float | None,
        quantity(Text("Length of the main stream"), "length", "m", (1, 5e5), usual=(300, 20000)),
    ] = None
    slope: Annotated[
        float | None,
        quantity(Text("Slope of the main stream"), "ratio", "%", (0.001, 100), usual=(0.2, 10)),
    ] = None
    curve_number: Annotated[
        float | None,
        Number(
            Text("Curve number"), (1, 100), usual=(55, 95), note=Text("By default from land use.")
        ),
    ] = None
    land_use: Annotated[tuple[LandUse, ...], Rows(Text("Land uses"), LandUse, 100)] = ()
    return_period: Annotated[
        float | None, quantity(Text("Return period"), "time", "y", (1, 10000), usual=(10, 100))
    ] = None
    idf: Annotated[
        Idf | None,
        Group(
            Text("Rainfall curve (IDF)"),
            Idf,
            note=Text(
                "i = k·T^a/(t + b)^c, in mm/h, years and minutes. By default São Paulo's curve."
            ),
        ),
    ] = None
    climate_factor: Annotated[
        float,
        Number(
            Text("Climate factor Y"),
            (0.1, 5),
            usual=(0.8, 1.3),
            note=Text("Local rain over that of the place whose curve is used."),
        ),
    ] = 1.0
    peak_factors: Annotated[
        tuple[PeakFactor, ...],
        Rows(Text("Peak factors"), PeakFactor, 100, note=Text("In place of the built-in table.")),
    ] = ()
    peak_flow: Annotated[
        float | None,
        quantity(
            Text("Peak of the flood"),
            "flow",
            "m³/s",
            (1e-4, 1e4),
            note=Text("In place of the computed one."),
        ),
    ] = None
    time_to_peak: Annotated[
        float | None,
        quantity(
            Text("Rise of the storm"),
            "time",
            "min",
            (1, 43200),
            note=Text("By default 3/8 of its base."),
        ),
    ] = None
    base_time: Annotated[
        float | None,
        quantity(
            Text("Base of the storm"),
            "time",
            "h",
            (0.05, 2000),
            note=Text("By default what holds the runoff."),
        ),
    ] = None
