"""`wetwell demo`."""

import signal
import sys
from typing import Annotated

import typer

from wetwell.cli.bench import SpeedOption


def demo(
    serve: Annotated[
        bool, typer.Option("--serve", help="Keep running, with the monitor's dashboard.")
    ] = False,
    http: Annotated[
        int,
        typer.Option(min=0, max=65535, metavar="PORT", help="The dashboard's. 0 is any free one."),
    ] = 0,
    speed: SpeedOption = 200,
) -> None:
    """Run the whole chain on a virtual board: design, flash, a storm, and its MQTT reports.

    Example: wetwell demo --serve
    """
    from wetwell.base import programs

    programs.require_linux()
    from wetwell.bench.demo import run

    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    run(speed, http if serve else None)
