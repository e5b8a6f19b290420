"""The hydraulic profile through the headworks, at the peak flow."""

from itertools import accumulate
from textwrap import wrap

from markupsafe import Markup
from matplotlib.figure import Figure

from wetwell.drawing import figures
from wetwell.drawing.figures import GREY, INK, PALE_WATER, WATER
from wetwell.drawing.labels import spread
from wetwell.language.text import Language, Text
from wetwell.sizing import flume, sewer
from wetwell.sizing.sheet import Sheet
from wetwell.station.units import metres

TITLE = Text(
    "Hydraulic profile at the peak flow. The flume's lengths, and the water from it on, are"
    " schematic."
)
SEWER_SHOWN = 1.0  # metres


def profile_drawing(sheet: Sheet, language: Language) -> Markup | None:
    if not sheet.finished(sewer.inverts):
        return None
    return figures.inline_svg(lambda figure: _draw(figure, sheet, language), TITLE, language, 3.8)


def _draw(figure: Figure, sheet: Sheet, language: Language) -> None:
    invert, bore, *reaches = sheet.need("sewer.invert", "sewer.diameter", *sewer.REACHES)
    parshall = flume.flume_of(sheet["flume.throat_m"])
    assert parshall
    to_screen, to_grit, to_flume, to_well = (reach.length for reach in reaches)
    runs = (to_screen, to_grit, sheet["grit.length_m"], to_flume, *parshall.lengths, to_well)
    screen, grit, grit_end, inlet, crest, throat, outlet, end = accumulate(runs)
    z = {key[8:-2]: line.si for key, line in sheet.values.items() if key.startswith("inverts.")}
    deposit = z.get("grit_deposit", z["grit"])
    bed = [
        (-SEWER_SHOWN, invert),
        (0, invert),
        (0, z["channel"]),
        (screen, z["screen"]),
        (grit, z["grit"]),
        (grit, deposit),
        (grit_end, deposit),
        (grit_end, z["grit"]),
        (inlet, z["flume_inlet"] + sheet["flume.drop_m"]),
        (inlet, z["flume_inlet"]),
        (crest, z["flume_inlet"]),
        (throat, z["flume_throat"]),
        (outlet, z["flume_outlet"]),
        (end, z["well_inlet"]),
    ]
    in_sewer, before = sheet["sewer.water_level_m"], sheet["sewer.depth_before_screen_m"]
    depth, head = sheet["grit.depth_peak_m"], sheet["flume.head_peak_m"]
    water = [
        (-SEWER_SHOWN, in_sewer),
        (0, in_sewer),
        (0, z["channel"] + before),
        (screen, z["screen"] + before),
        (screen, z["screen"] + depth),
        (grit, z["grit"] + depth),
        (grit_end, z["grit"] + depth),
        (inlet, z["flume_inlet"] + head),
    ]
    sketched = [water[-1], (crest, z["flume_inlet"] + 0.8 * head)]
    sketched += [(outlet, z["flume_outlet"] + head / 2), (end, z["well_inlet"] + head / 2)]

    axes = figure.subplots()
    axes.fill(*zip(*water, *sketched, *reversed(bed), strict=True), color=PALE_WATER, linewidth=0)
    axes.plot(*zip(*water, strict=True), color=WATER)
    axes.plot(*zip(*sketched, strict=True), color=WATER, linestyle=":")
    axes.plot(*zip(*bed, strict=True), color=INK, linewidth=2)
    axes.plot([-SEWER_SHOWN, 0], [invert + bore] * 2, color=INK, linewidth=2)
    axes.plot([grit, grit_end], [z["grit"]] * 2, color=GREY, linewidth=0.8, linestyle="--")
    top = max(invert + bore, *(level for _, level in water))
    axes.plot([screen] * 2, [z["screen"], top], color=INK, linewidth=2, linestyle=(0, (1, 0.7)))

    bottom = min(level for _, level in bed)
    rise, length = top - bottom, end + SEWER_SHOWN
    axes.set(xlim=(-SEWER_SHOWN, end + 0.02 * length), ylim=(bottom - 0.6 * rise, top + 0.4 * rise))
    axes.set_xlabel(Text("Distance from the sewer (m)").render(language))
    axes.set_ylabel(Text("Level (m)").render(language))

    def label(points: list[tuple[float, float, Text]], row: float, side: str, colour: str) -> None:
        gap = length / 8.2
        places = spread([x for x, _, _ in points], gap, gap / 2 - SEWER_SHOWN, end - gap / 3)
        for (x, level, name), place in zip(points, places, strict=True):
            axes.plot([x, place], [level, row], color=colour, linewidth=0.4, zorder=1)
            words = "\n".join([*wrap(name.render(language), 11), metres(level).render(language)])
            axes.text(place, row, words, color=colour, ha="center", va=side, size=7)

    inverts = [
        (-SEWER_SHOWN / 2, invert, Text("Sewer")),
        (0, z["channel"], Text("Channel")),
        (screen, z["screen"], Text("Bar screen")),
        (grit, z["grit"], Text("Grit channel")),
        ((grit + grit_end) / 2, deposit, Text("Grit deposit")),
        (inlet, z["flume_inlet"], Text("Flume inlet")),
        (throat, z["flume_throat"], Text("Flume throat")),
        (end, z["well_inlet"], Text("Well inlet")),
    ]
    if "grit_deposit" not in z:
        del inverts[4]
    label(inverts, bottom - 0.15 * rise, "top", INK)
    surfaces = [
        (-SEWER_SHOWN / 2, in_sewer, Text("Sewer")),
        (screen, z["screen"] + before, Text("Clogged screen")),
        ((grit + grit_end) / 2, z["grit"] + depth, Text("Grit channel")),
        (inlet, z["flume_inlet"] + head, Text("Flume inlet")),
    ]
    label(surfaces, top + 0.08 * rise, "bottom", WATER)
