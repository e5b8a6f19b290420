"""`wetwell status`."""

import time
from typing import Annotated

import typer

from wetwell.base.errors import InputError
from wetwell.cli.common import JsonOption, print_json, terminal
from wetwell.cli.port import BrokerOption, PortOption, RemoteOption, reach
from wetwell.language import speech
from wetwell.language.text import Text


def status(
    port: PortOption = None,
    remote: RemoteOption = None,
    broker: BrokerOption = None,
    as_json: JsonOption = False,
    watch: Annotated[bool, typer.Option("--watch", help="Keep it live until Ctrl-C.")] = False,
) -> None:
    """Show a running board's level, pumps and alarms. This also sets its clock.

    Example: wetwell status --port COM3 --watch
    """
    from rich.live import Live
    from rich.text import Text as Unstyled

    from wetwell.deploy.readout import status_lines

    if as_json and watch:
        raise InputError(Text("--json prints one object, so it cannot go with --watch"))
    with reach(port, remote, broker) as console:
        if as_json:
            print_json(console.ask("status"))
            return
        screen = terminal()
        with Live(console=screen, auto_refresh=False) as live:
            while True:
                lines = "\n".join(status_lines(console.ask("status"), speech.language()))
                if watch and screen.is_terminal:
                    live.update(Unstyled(lines), refresh=True)
                else:
                    print(lines, end="\n\n" if watch else "\n", flush=True)
                if not watch:
                    return
                time.sleep(1)
