"""A private Mosquitto broker on loopback, for the demo and the tests."""

import getpass
import socket
import subprocess
import time
from pathlib import Path
from typing import Self

from wetwell.base import processes, programs
from wetwell.base.errors import WetwellError
from wetwell.language.text import Text

HOST = "127.0.0.1"
START_TIMEOUT_S = 10


class Broker:
    def __init__(self, folder: Path, config: str = "allow_anonymous true") -> None:
        self.port = processes.free_port()
        self.process: subprocess.Popen[bytes]
        self.log = folder / "mosquitto.log"
        self._config = folder / "mosquitto.conf"
        folder.mkdir(parents=True, exist_ok=True)
        # Started as root, Mosquitto would change to a user who cannot read the folder.
        self._config.write_text(
            f"user {getpass.getuser()}\nlistener {self.port} {HOST}\n{config}\n", encoding="utf-8"
        )

    def start(self) -> None:
        with self.log.open("ab") as log:
            self.process = processes.spawn(
                [programs.mosquitto(), "-c", self._config], stdout=log, stderr=log
            )
        deadline = time.monotonic() + START_TIMEOUT_S
        while self.process.poll() is None and time.monotonic() < deadline:
            try:
                socket.create_connection((HOST, self.port), timeout=1).close()
                return
            except OSError:
                time.sleep(0.02)
        self.stop()
        raise WetwellError(Text("Mosquitto did not start: {log}", log=self.log.read_text().strip()))

    def stop(self) -> None:
        processes.end(self.process)

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
