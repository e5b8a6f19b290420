"""`wetwell calibrate`."""

import statistics
from typing import Annotated

import typer

from wetwell.base.errors import InputError, WetwellError
from wetwell.cli.port import PortOption, connect
from wetwell.language import speech
from wetwell.language.text import Text

READINGS = 5


def calibrate(
    level: Annotated[
        str | None,
        typer.Argument(metavar="LEVEL", help="The water's elevation now, as you have measured it."),
    ] = None,
    port: PortOption = None,
    backup: Annotated[bool, typer.Option("--backup", help="Calibrate the backup sensor.")] = False,
    clear: Annotated[bool, typer.Option("--clear", help="Go back to the rated scale.")] = False,
) -> None:
    """Calibrate the level sensor: once at a low level and once at a high one, in either order.

    One point corrects the zero. A second, at least 0.3 m from it, corrects the scale too.

    Example: wetwell calibrate "811.42 m" --port COM3
    """
    from wetwell.deploy import calibration
    from wetwell.deploy.changes import without_passwords
    from wetwell.station import parse_quantity
    from wetwell.station.units import millimetres

    if clear == (level is not None):
        raise InputError(Text('give the measured level, such as "811.42 m", or --clear'))
    elevation = None if level is None else millimetres(parse_quantity(level, "length"))
    index = int(backup)
    with connect(port) as console:
        if index >= len(console.status()["signals"]):
            raise InputError(
                Text("this station has no backup sensor")
                if backup
                else Text("this station has no sensor")
            )
        settings = without_passwords(console.ask("hello")["settings"])
        if elevation is None:
            console.send_settings(calibration.cleared(settings, index))
            speech.say(Text("The sensor is back on its rated scale."))
            return
        signals = []
        for _ in range(READINGS):
            signals.append(console.status()["signals"][index])
            console.clock.sleep(0.1)
        lowest, highest = settings["wiring"]["sensors"][index]["valid"]
        if not all(signal is not None and lowest < signal < highest for signal in signals):
            raise WetwellError(Text("the sensor gives no valid signal. Check its wiring"))
        above_floor = elevation - settings["control"]["floor"]
        settings = calibration.with_point(settings, index, statistics.median(signals), above_floor)
        console.send_settings(settings)
    if len(settings["points"][index]) == 2:
        speech.say(Text("The sensor's zero and scale are calibrated."))
    else:
        speech.say(
            Text("The zero is calibrated. For the scale, repeat at a level at least 0.3 m away.")
        )
