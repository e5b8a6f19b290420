"""Run a script on the real MicroPython, with the firmware's sources on its path."""

import json
import subprocess
from pathlib import Path

from support.ports import built
from wetwell.base import programs, resources

SCRIPTS = Path(__file__).parents[1] / "firmware" / "on_micropython"


def on_micropython(script, given, firmware=resources.PUMPCTL.parent, heap="32m", bits=64):
    """The script reads a line of JSON, and prints JSON. Its input stays open, as a console's."""
    path = [SCRIPTS, firmware, resources.UMQTT.parents[1]]
    program = built("micropython") if bits == 32 else programs.micropython()
    with subprocess.Popen(
        [program, "-X", f"heapsize={heap}", SCRIPTS / script],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        env={"MICROPYPATH": ":".join(map(str, path))},
    ) as process:
        print(json.dumps(given), file=process.stdin, flush=True)
        try:
            output = process.stdout.read()
            process.wait()
        finally:
            process.kill()  # or a test that timed out would wait for it
    assert process.returncode == 0, output
    return json.loads(output)
