"""The 32-bit MicroPythons. They are built once, and again when their recipe changes."""

import fcntl
import subprocess
import zlib
from pathlib import Path
from unittest.mock import patch

import mpy_cross
import platformdirs

RECIPE = Path(__file__).parents[1] / "ports/build.sh"


def accepted():
    """Debian's release is older than `flash` takes."""
    return patch("wetwell.deploy.suitability.OLDEST_MICROPYTHON", (1, 25))


def built(name):
    cache = platformdirs.user_cache_path("wetwell", ensure_exists=True)
    folder = cache / f"ports-{zlib.crc32(RECIPE.read_bytes()):08x}"
    with folder.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / ".complete").exists():
            folder.mkdir(exist_ok=True)
            subprocess.run(["bash", RECIPE, folder, mpy_cross.mpy_cross], check=True)
            (folder / ".complete").touch()
    return folder / name


if __name__ == "__main__":
    built("")
