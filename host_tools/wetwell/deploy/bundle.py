"""Compile the firmware into the files that a board gets."""

import hashlib
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import mpy_cross

from wetwell import resources
from wetwell.errors import WetwellError

STUBS = ("boot.py", "main.py")  # in this order: a board with main.py is ready to start


@dataclass(frozen=True)
class Bundle:
    slot_files: dict[str, bytes]  # by their paths within a slot
    stubs: dict[str, bytes]
    build: str


def build_bundle(package: Path = resources.PUMPCTL, beside: Path = resources.STUBS) -> Bundle:
    """The stubs are in the folder `beside`."""
    sources = {f"pumpctl/{p.relative_to(package).as_posix()}": p for p in package.rglob("*.py")}
    sources["umqtt/simple.py"] = resources.UMQTT
    files = {name[:-2] + "mpy": compile_module(sources[name]) for name in sorted(sources)}
    stubs = {name: (beside / name).read_bytes().replace(b"\r\n", b"\n") for name in STUBS}
    for name in STUBS:
        compile_module(beside / name)  # they cannot be rolled back, so they must compile
    digest = hashlib.sha256(repr([files, stubs]).encode()).hexdigest()[:12]
    return Bundle(files | {"build": digest.encode()}, stubs, digest)


def compile_module(source: Path) -> bytes:
    """-O3 leaves out line numbers, and with them a tenth of the size."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "module.mpy")
        command = [mpy_cross.mpy_cross, "-O3", "-s", source.name, "-o", output, source]
        done = subprocess.run(command, capture_output=True, text=True)
        if done.returncode:
            raise WetwellError(f"cannot compile {source}: {done.stderr.strip()}")
        return output.read_bytes()
