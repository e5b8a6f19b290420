"""The recorder and the dashboard, each in a thread of its own."""

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import tzinfo
from pathlib import Path

from wetwell.errors import WetwellError
from wetwell.monitor import database
from wetwell.monitor.dashboard import dashboard
from wetwell.monitor.link import Link
from wetwell.monitor.recorder import Recorder
from wetwell.web.server import LOOPBACK, serving


@dataclass
class Monitor:
    url: str
    _recording: Future[None]

    def wait(self) -> None:
        """Block until interrupted. Should the recorder fail, raise its error."""
        while not self._recording.done():
            wait([self._recording], 0.5)  # on Windows, Ctrl-C cannot end an endless wait
        self._recording.result()


@contextmanager
def monitoring(
    link: Link, path: Path, http_port: int, address: str = LOOPBACK, zone: tzinfo | None = None
) -> Iterator[Monitor]:
    """On entry the monitor is subscribed, unless the broker is away; it then keeps trying."""
    with ExitStack() as stack:
        recorder = Recorder(link, stack.enter_context(database.writing(path)))
        stack.enter_context(database.sole_monitor(path))
        app = dashboard(path, lambda: recorder.trouble.cause if recorder.trouble else None, zone)
        url = stack.enter_context(serving(app, http_port, address))
        recording = stack.enter_context(ThreadPoolExecutor(1, "recorder")).submit(recorder.run)
        stack.callback(recorder.stopping.set)
        while not (recorder.tried.wait(0.1) or recording.done()):
            pass
        if recorder.trouble and recorder.trouble.needs_mending:
            raise WetwellError(recorder.trouble.cause)
        yield Monitor(url, recording)
    recording.result()


def broker_config(folder: Path) -> str:
    """Mosquitto's settings that keep every event, in a file in `folder`."""
    settings = Path(__file__).with_name("mosquitto.conf").read_text(encoding="utf-8")
    return f"{settings}persistence_location {folder}\n"
