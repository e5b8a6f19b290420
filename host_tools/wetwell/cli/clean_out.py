"""`wetwell clean-out`."""

from typing import Annotated

import typer

from wetwell.base.errors import WetwellError
from wetwell.cli.port import BrokerOption, PortOption, RemoteOption, reach
from wetwell.language import speech
from wetwell.language.text import Text


def clean_out(
    port: PortOption = None,
    remote: RemoteOption = None,
    broker: BrokerOption = None,
    stop: Annotated[bool, typer.Option("--stop", help="End a clean-out now.")] = False,
) -> None:
    """Pump the well below its stop level, to clear grease and grit.

    The station file needs a [clean_out] table. The board ends it by itself.

    Example: wetwell clean-out --port COM3
    """
    from wetwell.language import wording

    with reach(port, remote, broker) as console:
        console.status()
        if refused := console.ask("clean_out", begin=not stop)["refused"]:
            raise WetwellError(Text("no clean-out: {why}", why=wording.refusal(refused)))
    if stop:
        speech.say(Text("No clean-out is on now."))
    else:
        speech.say(Text("The clean-out has begun, and ends by itself. `wetwell status` shows it."))
