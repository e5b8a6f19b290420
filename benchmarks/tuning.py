"""Audit and tune a station on a year of its own record, as whole commands."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.field import monitored, town
from wetwell import load

TARGET_S = 60


def main() -> int:
    seconds = {}
    with tempfile.TemporaryDirectory() as folder:
        db = monitored(Path(folder, "year.db"), load("sewage"), town(365, 0.008, 0.014))
        for command in ("audit --db", "tune --for starts --inflow", "tune --for energy --inflow"):
            name, *options = command.split()
            began = time.monotonic()
            whole = [sys.executable, "-m", "wetwell", name, "sewage", *options, str(db)]
            subprocess.run(whole, check=True, stdout=subprocess.DEVNULL)
            seconds[command] = time.monotonic() - began
            print(f"{command:28} {seconds[command]:6.1f} s  target <= {TARGET_S}")
    return int(max(seconds.values()) > TARGET_S)


if __name__ == "__main__":
    sys.exit(main())
