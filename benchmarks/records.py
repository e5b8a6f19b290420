"""How long a year of one-minute rows takes to read, and a file past the limit to refuse."""

import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from pathlib import Path

import openpyxl

from wetwell.base.errors import InputError
from wetwell.readers import read_inflow
from wetwell.readers.tables import MAX_BYTES, MAX_ROWS

ROWS = 525_600
MEAN_L_S = 20
MOST_MEGABYTES = 200
VOLUME_M3 = MEAN_L_S * (ROWS - 1) * 0.060


def samples(rows: int = ROWS) -> Iterator[tuple[datetime, float]]:
    """Hardly any flow comes twice, which is the slow case."""
    for minute in range(rows):
        yield datetime(2023, 1, 1) + timedelta(minutes=minute), MEAN_L_S + 10 * math.sin(minute)


def iso(path: Path) -> None:
    rows = (f"{moment},{flow:.6f}\n" for moment, flow in samples())
    path.write_text("time,flow (L/s)\n" + "".join(rows), encoding="utf-8")


def brazilian(path: Path) -> None:
    rows = [f"{t:%d/%m/%Y;%H:%M};1,25;{flow * 3.6:.2f}\r\n" for t, flow in samples()]
    text = "Data;Hora;Nível (m);Vazão (m³/h)\r\n" + "".join(reversed(rows)).replace(".", ",")
    path.write_bytes(text.encode("cp1252"))


def american(path: Path) -> None:
    rows = (f'"{t:%m/%d/%y %I:%M:%S %p}"\t"{flow:.4f}"\n' for t, flow in samples())
    path.write_text("Time\tFlow [l/s]\n" + "".join(rows), encoding="utf-16")


def elapsed(path: Path) -> None:
    rows = (f"{minute},{flow:.3f}\n" for minute, (_, flow) in enumerate(samples()))
    path.write_text("minutes,L/s\n" + "".join(rows), encoding="utf-8")


def workbook(path: Path) -> None:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    sheet.append(["Time", "Flow (L/s)"])
    for moment, flow in samples():
        sheet.append([moment, round(flow, 3)])
    book.save(path)


def too_many_rows(path: Path) -> None:
    path.write_bytes(b"2023-01-01 00:00,20.5\n" * (MAX_ROWS + 1))


def too_many_bytes(path: Path) -> None:
    with path.open("wb") as file:
        file.truncate(MAX_BYTES + 1)


def read(path: Path) -> bool:
    return math.isclose(read_inflow(path).volume, VOLUME_M3, rel_tol=1e-4)


def refuse(path: Path) -> bool:
    try:
        read_inflow(path)
    except InputError as error:
        return "limit" in str(error)
    return False


CASES: list[tuple[str, Callable[[Path], None], Callable[[Path], bool], float]] = [
    ("a year, ISO dates and commas", iso, read, 3),
    ("a year, Brazilian, newest first", brazilian, read, 3),
    ("a year, AM/PM, quoted, UTF-16", american, read, 3),
    ("a year, elapsed minutes", elapsed, read, 3),
    ("a year, .xlsx", workbook, read, 3),
    ("too many rows, refused", too_many_rows, refuse, 1),
    ("too many bytes, refused", too_many_bytes, refuse, 1),
]


def timed(run: Callable[[Path], bool], path: Path) -> tuple[float, float, bool]:
    wall, cpu = time.perf_counter(), time.process_time()
    right = run(path)
    return time.perf_counter() - wall, time.process_time() - cpu, right


def peak_megabytes(*arguments: str) -> float:
    """By the process's own count, as what `wait` reports begins at its parent's."""
    report = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    script = f"import atexit, wetwell.cli; atexit.register(lambda: {report}); wetwell.cli.main()"
    output = subprocess.check_output([sys.executable, "-c", script, *arguments], text=True)
    return int(output.split()[-1]) / 1024


def main() -> int:
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "inflow")
        for name, write, run, target_s in CASES:
            write(path)
            wall, cpu, right = sorted(timed(run, path) for _ in range(3))[1]
            verdict = "WRONG" if not right else "ok" if wall < target_s else "MISSED"
            print(f"{name:34} {wall:5.2f} s (CPU {cpu:5.2f} s)  target {target_s} s  {verdict}")
            missed |= verdict != "ok"
        with path.open("w", encoding="utf-8") as file:
            file.write("time,flow (L/s)\n")
            file.writelines(f"{moment},{flow:.4f}\n" for moment, flow in samples(10 * ROWS))
        megabytes = peak_megabytes("simulate", "polder", "--json", "--inflow", str(path))
        print(f"{'ten years, simulated':34} {megabytes:5.0f} MB  target {MOST_MEGABYTES} MB")
    return int(missed or megabytes > MOST_MEGABYTES)


if __name__ == "__main__":
    sys.exit(main())
