"""`wetwell alarms`."""

from typing import Annotated

import typer

from wetwell.cli.port import BrokerOption, PortOption, RemoteOption, reach
from wetwell.language import speech
from wetwell.language.text import Text


def alarms(
    port: PortOption = None,
    remote: RemoteOption = None,
    broker: BrokerOption = None,
    acknowledge: Annotated[bool, typer.Option("--acknowledge", help="Mark them as seen.")] = False,
    reset: Annotated[
        bool, typer.Option("--reset", help="Also release latched pumps, and trust sensors again.")
    ] = False,
) -> None:
    """Show, acknowledge or reset a board's alarms.

    Example: wetwell alarms --port COM3 --reset
    """
    from wetwell.deploy.readout import alarm_list, check_lines

    with reach(port, remote, broker) as console:
        console.status()
        if reset or acknowledge:
            console.ask("reset" if reset else "acknowledge")
            console.clock.sleep(0.2)  # a scan
        status = console.status()
    speech.say(Text("Alarms: {names}", names=alarm_list(status)))
    speech.say(*check_lines(status, speech.language()))
    if reset and status["alarms"]:
        speech.say(Text("Latches are released. An alarm clears 30 s after its cause is gone."))
