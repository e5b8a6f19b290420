"""`wetwell edit`."""

import signal
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from wetwell.base.errors import InputError
from wetwell.language import speech
from wetwell.language.speech import say
from wetwell.language.text import Text


def edit(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="A station file, new or old. An example's name starts a copy."
        ),
    ],
    http: Annotated[
        int, typer.Option(metavar="PORT", help="The page's port. By default each file has its own.")
    ] = 0,
    browser: Annotated[bool, typer.Option(help="Open the page, when run from a terminal.")] = True,
) -> None:
    """Design a station in the browser.

    Example: wetwell edit riverside.toml
    """
    import webbrowser

    from wetwell.base.web import serving, usual_port
    from wetwell.edit.app import application
    from wetwell.edit.editor import Editor
    from wetwell.station import reading

    found = reading.locate(file)
    like = found.stem if found != file else None
    path = Path(found.name) if like else file
    editor = Editor(path.absolute(), like, speech.asked())
    editor.file.open()
    if not path.parent.is_dir():
        raise InputError(Text("there is no folder {folder}", folder=path.parent))
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    port = http or usual_port(str(path.absolute()))  # the browser keeps a draft by its address
    with suppress(KeyboardInterrupt), serving(application(editor), port) as url:
        say(Text("Editing {path} at {url} (Ctrl-C to end)", path=path, url=url))
        if browser and sys.stdout.isatty():
            webbrowser.open(url)
        while True:
            time.sleep(3600)
