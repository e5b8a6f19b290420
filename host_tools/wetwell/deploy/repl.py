"""Work at the board's REPL, through mpremote's command line."""

import base64
import hashlib
import json
import os
import queue
import re
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from pathlib import Path, PurePosixPath
from typing import Any

from wetwell.base import processes
from wetwell.base.errors import WetwellError
from wetwell.deploy.bundle import Bundle
from wetwell.language.text import Text
from wetwell.language.troubles import trouble

INSTALLER = Path(__file__).parent / "on_micropython" / "installer.py"
STALLED_S = 45
BLOCK = 4096
SPARE_BLOCKS = 8
PIECE = 3072  # of a file. With each, the board hears that the update is going on
# It runs before the installer is compiled, for which a paused controller may have left no room.
MAKE_ROOM = "import sys; [sys.modules.pop(m) for m in list(sys.modules) if m[:7] == 'pumpctl']"

Progress = Callable[[int, int], None]


def probe(port: str, settle_s: float = 0) -> dict[str, Any]:
    for line in list(_mpremote(port, [["exec", "probe()"]], Text("being examined"), settle_s)):
        if line.startswith("wetwell: "):
            return dict(json.loads(line.removeprefix("wetwell: ")))
    raise WetwellError(Text("the board on {port} did not describe itself", port=port))


def install(
    port: str,
    bundle: Bundle,
    proven_slot: str,
    progress: Progress,
    settle_s: float = 0,
    rescues: bool = False,
) -> None:
    """With `rescues`, the next boot leaves the settings unused."""
    slot = "b" if proven_slot == "a" else "a"
    files = {f"/{slot}/{name}": data for name, data in (bundle.slot_files | bundle.stubs).items()}
    folders = sorted({str(PurePosixPath(path).parent) for path in files})
    blocks = sum(-(-len(data) // BLOCK) for data in files.values()) + 2 * len(folders)
    scripts = [script for path, data in files.items() for script in _scripts_that_write(path, data)]
    steps = [["exec", f"prepare({slot!r}, {folders!r}, {blocks + SPARE_BLOCKS})"]]
    steps += (["run", str(number)] for number in range(len(scripts)))
    steps.append(["exec", f"switch({slot!r}, {list(bundle.stubs)!r}, {rescues})"])
    with tempfile.TemporaryDirectory() as staging:
        for number, script in enumerate(scripts):
            Path(staging, str(number)).write_text(script, encoding="ascii")
        said = _mpremote(port, steps, Text("copied to"), settle_s, staging)
        for done, _ in enumerate(line for line in said if line == "wetwell: written"):
            progress(done, len(scripts))


def _scripts_that_write(path: str, data: bytes) -> list[str]:
    pieces = [data[at : at + PIECE] for at in range(0, len(data) or 1, PIECE)]
    scripts = [f"write({base64.b64encode(piece)!r})" for piece in pieces]
    scripts[0] = f"begin({path!r}); {scripts[0]}"
    scripts[-1] += f"; verify({path!r}, {hashlib.sha256(data).hexdigest()!r})"
    return scripts


def _mpremote(
    port: str, steps: list[list[str]], doing: Text, settle_s: float, folder: str | None = None
) -> Iterator[str]:
    """`resume` spares the soft reset, which would stop the timer that feeds the watchdog.

    `settle_s` lets a board boot that the opening of its port has reset.
    """
    device = os.path.realpath(port) if os.path.exists(port) and os.name == "posix" else port
    command = [sys.executable, "-u", "-m", "mpremote", "connect", f"port:{device}", "resume"]
    command += ["sleep", str(settle_s), "exec", MAKE_ROOM, "+", "run", str(INSTALLER)]
    for step in steps:
        command += ["+", *step]
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    lines: queue.Queue[bytes | None] = queue.Queue()
    output = ""
    with processes.spawn(command, cwd=folder, **pipes) as process:

        def read() -> None:
            for line in process.stdout or ():
                lines.put(line)
            lines.put(None)

        threading.Thread(target=read, daemon=True).start()
        try:
            while (line := lines.get(timeout=STALLED_S)) is not None:
                output += (text := line.decode(errors="replace"))
                yield text.strip()
            process.wait()
        except queue.Empty:
            pass  # mpremote would wait for a silent board for ever
        finally:
            process.kill()
    if process.returncode:
        raise WetwellError(_explain(port, doing, output))


def _explain(port: str, doing: Text, output: str) -> Text:
    ours = re.search(r"OSError: wetwell: (.*)", output)
    if not ours and re.search(r"No space|ENOSPC|OSError: 28", output):
        cause = Text("has no room left in its flash")
    elif said := ours or re.search(r'File "<stdin>".*\n(\w*Error.*)', output):
        cause = Text(
            "failed while it was {doing}: {why}", doing=doing, why=trouble(said[1].strip())
        )
    else:
        cause = Text("was unplugged, or stopped answering, while it was {doing}", doing=doing)
    return Text(
        "the board on {port} {cause}. Any firmware that it had is untouched and resumes by itself."
        " Run `wetwell flash` again",
        port=port,
        cause=cause,
    )
