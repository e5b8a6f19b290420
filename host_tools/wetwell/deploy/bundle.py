"""Compile the firmware into the files that a board gets."""

import hashlib
import subprocess
import tempfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import mpy_cross

from wetwell.base import resources
from wetwell.base.errors import WetwellError
from wetwell.deploy.linker import link
from wetwell.deploy.linker.flattening import UMQTT_PATH
from wetwell.language.text import Text

STUBS = ("boot.py", "main.py")  # in this order: a board with main.py is ready to start


@dataclass(frozen=True)
class Bundle:
    slot_files: dict[str, bytes]  # by their paths within a slot
    stubs: dict[str, bytes]
    build: str


@cache
def build_bundle(package: Path = resources.PUMPCTL) -> Bundle:
    return bundle_of(link(package), resources.STUBS, UMQTT_PATH)


def bundle_of(sources: dict[str, str], stub_folder: Path, umqtt: str = "umqtt/simple.py") -> Bundle:
    sources = sources | {umqtt: resources.UMQTT.read_text(encoding="utf-8")}
    files = {name[:-2] + "mpy": compile_module(name, sources[name]) for name in sorted(sources)}
    stubs = {name: (stub_folder / name).read_bytes().replace(b"\r\n", b"\n") for name in STUBS}
    for name, source in stubs.items():
        compile_module(name, source.decode())  # they cannot be rolled back, so they must compile
    digest = hashlib.sha256(repr([files, stubs]).encode()).hexdigest()[:12]
    return Bundle(files | {"build": digest.encode()}, stubs, digest)


def compile_module(name: str, source: str) -> bytes:
    """With no line numbers, and so with no use for a file's name."""
    with tempfile.TemporaryDirectory() as folder:
        given, output = Path(folder, "module.py"), Path(folder, "module.mpy")
        given.write_text(source, encoding="utf-8")
        command = [mpy_cross.mpy_cross, "-O3", "-s", "pumpctl", "-o", output, given]
        done = subprocess.run(command, capture_output=True, text=True)
        if done.returncode:
            raise WetwellError(
                Text("cannot compile {name}: {error}", name=name, error=done.stderr.strip())
            )
        return output.read_bytes()
