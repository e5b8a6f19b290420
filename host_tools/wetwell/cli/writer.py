"""`wetwell writer`."""

import os
import re
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing, suppress
from importlib.util import find_spec
from typing import Annotated

import typer

from wetwell.base.errors import InputError, WetwellError
from wetwell.cli import broker
from wetwell.language.text import Text


def writer(
    host: Annotated[str, typer.Option("--host", metavar="HOST", help="The MQTT broker.")],
    name: Annotated[
        str,
        typer.Option(
            "--name", metavar="NAME", help="Its own, for which the broker keeps messages."
        ),
    ],
    share: Annotated[
        str | None, typer.Option(metavar="GROUP", help="Divide the messages among this group.")
    ] = None,
    port: broker.Port = None,
    prefix: broker.Prefix = "wetwell",
    user: broker.User = None,
    ca: broker.Ca = None,
    tls: broker.Tls = False,
) -> None:
    """Write stations' reports into the PostgreSQL database that WETWELL_POSTGRES names.

    Example: wetwell writer --host broker.example.org --name writer-1
    """
    if not (address := os.environ.get("WETWELL_POSTGRES")):
        raise InputError(Text("set WETWELL_POSTGRES, as in postgresql://user@host/database"))
    if share and not re.fullmatch(r"[\w-]{1,64}", share):
        raise InputError(Text("--share takes letters, digits, - and _"))
    if not find_spec("psycopg"):
        raise WetwellError(Text("this needs psycopg. Install wetwell[postgres]"))
    from wetwell.monitor.postgres import PostgresSink
    from wetwell.monitor.recorder import Recorder
    from wetwell.monitor.service import start_recording
    from wetwell.monitor.sink import Interrupted

    link = broker.link_of(host, port, prefix, user, ca, tls)
    broker.run_as_a_service()
    with (
        closing(PostgresSink(address)) as sink,
        suppress(KeyboardInterrupt),
        ThreadPoolExecutor(1) as thread,
    ):
        recorder = Recorder(link, sink, f"writer {name}", share)
        try:
            sink.store([])
            recording = start_recording(recorder, thread)
            while not wait([recording], 0.5).done:
                pass
            recording.result()
        except Interrupted as trouble:
            raise WetwellError(trouble.cause) from None
        finally:
            recorder.stopping.set()
