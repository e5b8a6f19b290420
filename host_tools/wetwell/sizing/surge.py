"""Water hammer when the pumps stop at once."""

import math

from wetwell.language.text import Text
from wetwell.sizing import head, profile
from wetwell.sizing.sheet import Lacking, Sheet
from wetwell.station.reference import MATERIALS
from wetwell.station.units import G


def allievi_celerity(k: float, diameter: float, wall: float) -> float:
    """c = 9900/√(48.3 + k·D/e), where k is 10¹⁰ over the pipe's modulus in kgf/m².

    >>> round(allievi_celerity(1, 0.150, 0.0063))
    1166
    """
    return 9900 / math.sqrt(48.3 + k * diameter / wall)


def wave(sheet: Sheet) -> None:
    wall, length = sheet.need(
        head.total,
        "force_main.wall",
        "force_main.length",
        ("force_main.material", "force_main.surge_k"),
    )
    main = sheet.station.force_main
    k = MATERIALS[main.material or "other"].surge_k if main.surge_k is None else main.surge_k
    if k is None:
        raise Lacking(("force_main.surge_k",))
    diameter, velocity = sheet["force_main.diameter_m"], sheet["force_main.velocity_m_s"]
    celerity = sheet.put(
        "surge.celerity_m_s",
        Text("Speed of the wave"),
        "c = 9900/√(48.3 + k·D/e)",
        allievi_celerity(k, diameter, wall),
        {"k": k, "D": diameter, "e": wall},
    )
    inputs = {"L": length, "c": celerity, "v": velocity, "g": G}
    sheet.put("surge.period_s", Text("Period"), "τ = 2·L/c", 2 * length / celerity, inputs)
    rise = celerity * velocity / G
    sheet.put("surge.rise_m", Text("Rise in head"), "ΔH = c·v/g", rise, inputs)
    steady = sheet["head.total_m"]
    inputs = {"H": steady, "ΔH": rise}
    label = Text("Highest head in a surge")
    sheet.put("surge.max_head_m", label, "H_max = H + ΔH", steady + rise, inputs)
    label = Text("Lowest head in a surge")
    sheet.put("surge.min_head_m", label, "H_min = H − ΔH", steady - rise, inputs)
    sheet.check(
        "surge.vacuum",
        _along_the_main(sheet, "lowest", Text("Lowest pressure along the main"), -1),
        "force_main.diameter",
        Text("The water column may part. Study the transient, and protect the main."),
        low=sheet["station.vapour_head_m"] - sheet["station.atmospheric_head_m"],
    )
    _along_the_main(sheet, "highest", Text("Highest pressure along the main"), 1)


def _along_the_main(sheet: Sheet, name: str, label: Text, sign: int) -> float:
    """A sudden stop swings the whole grade line by the same head."""
    place = max(profile.places(sheet), key=lambda each: sign * each.pressure)
    rise = sheet["surge.rise_m"]
    return sheet.put(
        f"surge.{name}_pressure_m",
        label,
        "p_max = z_p − z + ΔH" if sign > 0 else "p_min = z_p − z − ΔH",
        place.pressure + sign * rise,
        {"z_p": place.grade, "z": place.pipe, "ΔH": rise},
        note=profile.at(sheet, place),
    )


def rating(sheet: Sheet) -> None:
    (allowed,) = sheet.need(wave, "force_main.pressure_rating")
    advice = Text("Use a pipe of a higher class, or protect the main against surge.")
    key = "force_main.pressure_rating"
    sheet.check("surge.rating", sheet["surge.highest_pressure_m"], key, advice, high=allowed)
