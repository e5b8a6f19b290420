"""Draw the circuits of this folder again, with the code that draws `wetwell wiring`'s report."""

from collections.abc import Callable
from pathlib import Path

from wetwell.devices.loop import current_loop
from wetwell.drawing.sheet import Sheet
from wetwell.language.text import Text
from wetwell.report.panel import circuits

DRAWINGS: dict[str, tuple[Text, Callable[[Sheet], None]]] = {
    "current-loop": (Text("Current loop"), lambda on: current_loop(on, "ADC", 100, "X2")),
    "isolated-input": (circuits.INPUT_CIRCUIT, lambda on: circuits.isolated_input(on, "GPIO")),
    "relay-driver": (circuits.RELAY_DRIVER, lambda on: circuits.relay_driver(on, "GPIO")),
    "relay-driver-active-low": (
        circuits.RELAY_DRIVER,
        lambda on: circuits.relay_driver(on, "GPIO", active_low=True),
    ),
    "backup": (circuits.BACKUP, lambda on: circuits.backup(on, 2, 2, phase_monitor=True)),
}


def svg_of(name: str) -> str:
    title, draw = DRAWINGS[name]
    sheet = Sheet("en")
    draw(sheet)
    # A viewer with a dark theme would hide the ink.
    return str(sheet.svg(title)).replace("<svg ", '<svg style="background:white" ', 1) + "\n"


if __name__ == "__main__":
    for each in DRAWINGS:
        Path(__file__).with_name(f"{each}.svg").write_text(svg_of(each), encoding="utf-8")
