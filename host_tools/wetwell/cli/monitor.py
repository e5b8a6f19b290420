"""`wetwell monitor`."""

import logging
import os
import signal
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from wetwell.cli import speech
from wetwell.errors import InputError
from wetwell.text import Text

TimezoneOption = Annotated[
    str | None,
    typer.Option("--timezone", metavar="ZONE", help="As America/Sao_Paulo. By default this PC's."),
]


def monitor(
    host: Annotated[str, typer.Option("--host", metavar="HOST", help="The MQTT broker.")],
    db: Annotated[Path, typer.Option(metavar="FILE", help="The record. Created if need be.")],
    port: Annotated[
        int | None, typer.Option("--port", metavar="PORT", help="1883, or 8883 with TLS.")
    ] = None,
    http: Annotated[int, typer.Option(metavar="PORT", help="The dashboard's port.")] = 8080,
    listen: Annotated[
        str, typer.Option(metavar="ADDRESS", help="0.0.0.0 opens the dashboard to the network.")
    ] = "127.0.0.1",
    prefix: Annotated[
        str, typer.Option(metavar="TOPIC", help="The stations' mqtt.prefix.")
    ] = "wetwell",
    user: Annotated[
        str | None, typer.Option(metavar="NAME", help="Its password is WETWELL_MQTT_PASSWORD.")
    ] = None,
    ca: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Use TLS, and trust this certificate.")
    ] = None,
    tls: Annotated[
        bool, typer.Option("--tls", help="Use TLS, and trust the system's authorities.")
    ] = False,
    timezone: TimezoneOption = None,
) -> None:
    """Record stations' reports and serve the dashboard.

    Example: wetwell monitor --host 192.168.1.10 --db stations.db
    """
    from wetwell.monitor.link import Link
    from wetwell.monitor.periods import parse_zone
    from wetwell.monitor.service import monitoring

    if port is None:
        port = 8883 if tls or ca else 1883
    password = os.environ.get("WETWELL_MQTT_PASSWORD")
    if not f"{user}{password}".isprintable():
        raise InputError(Text("--user or WETWELL_MQTT_PASSWORD holds a line break or a stray byte"))
    link = Link(host, port, prefix, user, password, tls, ca)
    logging.basicConfig(format="%(asctime)s %(message)s", datefmt="%Y-%m-%d %H:%M:%S", level="INFO")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with (
        suppress(KeyboardInterrupt),
        monitoring(link, db, http, listen, parse_zone(timezone)) as running,
    ):
        speech.say(Text("Dashboard: {url}", url=running.url))
        running.wait()
