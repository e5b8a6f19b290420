"""The long search for avoidable spills and silent dry runs. An argument says how many runs."""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.search import RUNS_PER_STATION, search


def findings_of(seed: int) -> list[tuple[str, str, str]]:
    return [(each.kind, each.excuse, f"seed {seed}: {each}") for each in search(seed)]


def main(runs: int = 100_000) -> int:
    with ProcessPoolExecutor() as pool:
        found = [
            each for some in pool.map(findings_of, range(runs // RUNS_PER_STATION)) for each in some
        ]
    print(f"{runs} runs on {runs // RUNS_PER_STATION} stations")
    for (kind, excuse), count in Counter(each[:2] for each in found).most_common():
        print(f"{count:6} {kind}: {excuse or 'NO EXCUSE'}")
    unexcused = [text for _, excuse, text in found if not excuse]
    print(*unexcused, sep="\n")
    return int(bool(unexcused))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
