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
    counts: Counter[tuple[str, str, bool]] = Counter()
    with ProcessPoolExecutor() as pool:
        for seed, found in zip(seeds, pool.map(findings_of, seeds), strict=True):
            for kind, cause, breaks, text in found:
                counts[kind, cause, breaks] += 1
                if breaks:
                    print(text, flush=True)
            if (seed + 1) % 200 == 0:
                print(f"{(seed + 1 - first_seed) * RUNS_PER_STATION} runs", file=sys.stderr)
    print(f"{runs} runs on {len(seeds)} stations")
    for (kind, cause, breaks), count in counts.most_common():
        print(f"{count:6} {'BROKEN ' * breaks}{kind}: {cause}")
    return int(any(breaks for *_, breaks in counts))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
