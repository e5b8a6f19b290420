"""Child processes that never outlive their parent."""

import ctypes
import multiprocessing
import os
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

PR_SET_PDEATHSIG = 1


def spawn(command: Sequence[str | Path], **options: Any) -> "subprocess.Popen[bytes]":
    """Start a program that Linux kills when the calling thread ends, however it ends."""
    if sys.platform != "linux":
        return subprocess.Popen(command, **options)
    prctl = ctypes.CDLL(None).prctl
    parent = os.getpid()

    def die_with_parent() -> None:
        prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(1)

    # Its own session keeps a Ctrl-C at the terminal for the parent, which then ends the child.
    return subprocess.Popen(command, preexec_fn=die_with_parent, start_new_session=True, **options)


def pool(begin: Callable[..., None], *arguments: Any) -> ProcessPoolExecutor:
    """A worker for each core. Each calls `begin` first, and ends if this process is killed."""
    return ProcessPoolExecutor(initializer=_begin_worker, initargs=(begin, arguments))


def _begin_worker(begin: Callable[..., None], arguments: tuple[Any, ...]) -> None:
    def end_as_an_orphan() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()  # on Windows, os.getppid() would never change
            os._exit(1)

    threading.Thread(target=end_as_an_orphan, daemon=True).start()
    begin(*arguments)


def end(process: "subprocess.Popen[bytes]") -> None:
    process.terminate()
    try:
        process.wait(5)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port: int = probe.getsockname()[1]
        return port
