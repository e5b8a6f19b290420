"""The long search for a run that breaks a promise. Arguments: how many runs, and a first seed."""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.search import RUNS_PER_STATION, search


def findings_of(seed: int) -> list[tuple[str, str, bool, str]]:
    return [(f.kind, f.cause, f.breaks_a_promise, f"seed {seed}: {f}") for f in search(seed)]


def main(runs: int = 200_000, first_seed: int = 0) -> int:
    seeds = range(first_seed, first_seed + runs // RUNS_PER_STATION)
    with ProcessPoolExecutor() as pool:
        found = [each for some in pool.map(findings_of, seeds) for each in some]
    print(f"{runs} runs on {len(seeds)} stations")
    for (kind, cause, breaks), count in Counter(each[:3] for each in found).most_common():
        print(f"{count:6} {'BROKEN ' * breaks}{kind}: {cause}")
    broken = [text for *_, breaks, text in found if breaks]
    print(*broken, sep="\n")
    return int(bool(broken))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
