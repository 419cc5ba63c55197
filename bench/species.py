"""What a list of species costs: at first, unchanged, and after new counts for one in twenty.

Usage: python3 bench/species.py LOXO [--species 200] [--counted 0.7] [--seed 1]
"""

import argparse
import csv
import json
import math
import random
import subprocess
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path

from cost import measure

SITES, YEARS = 12, range(2000, 2025)
GENERATION = 6
Row = tuple[str, str, int, int]


def simulated(name: str, counted: float, rng: random.Random) -> tuple[list[Row], float]:
    """One species' counts, and its true reduction over three generations."""
    rate, size = rng.gauss(-0.015, 0.03), rng.uniform(1, 8)
    shared = [rng.gauss(rate, 0.04) for _ in YEARS]
    rows: list[Row] = []
    totals = dict.fromkeys(YEARS, 0.0)
    for site in range(SITES):
        log, own = rng.gauss(size, 1), rng.gauss(0, 0.02)
        for year, step in zip(YEARS, shared, strict=True):
            log += rng.gauss(step + own, 0.06)
            totals[year] += math.exp(log)
            mean = rng.lognormvariate(log, 0.2)
            if rng.random() < counted:
                rows.append((name, f"s{site}", year, max(0, round(rng.gauss(mean, mean**0.5)))))
    return rows, 1 - totals[YEARS[-1]] / totals[YEARS[-1] - 3 * GENERATION]


def resident_megabytes(folder: Path) -> Iterator[float]:
    """Again and again, the memory of all processes that name `folder`: loxo and its chains."""
    while True:
        listed = subprocess.run(["ps", "-eww", "-o", "rss,args"], capture_output=True, text=True)
        ours = [line for line in listed.stdout.splitlines() if str(folder) in line]
        yield sum(int(line.split()[0]) for line in ours) / 1024


def run(label: str, loxo: Path, rows: list[Row], folder: Path) -> None:
    counts, out = folder / "simulated.csv", folder / "out"
    with counts.open("w", newline="") as file:
        csv.writer(file).writerows([("species", "site", "year", "count"), *rows])
    done, memory = threading.Event(), [0.0]

    def watch() -> None:
        for megabytes in resident_megabytes(folder):
            memory.append(megabytes)
            if done.wait(1):
                return

    threading.Thread(target=watch, daemon=True).start()
    flags = ["--generation-length", str(GENERATION), "--counts", "mature", "--engine", "embedded"]
    cost = measure(loxo, "assess", counts, *flags, "--out", out, statuses=(0, 3))
    done.set()
    disk = sum(path.stat().st_size for path in out.rglob("*") if path.is_file()) / 1e6
    print(
        f"| {label} | {cost.wall:.0f} | {cost.cpu:.0f} | {max(*memory, cost.megabytes):.0f}"
        f" | {disk / len(list((out / 'species').iterdir())):.2f} |",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("loxo", type=Path)
    parser.add_argument("--species", type=int, default=200)
    parser.add_argument("--counted", type=float, default=0.7)
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    rng = random.Random(given.seed)
    names = [f"Simulated {number}" for number in range(1, given.species + 1)]
    made = {name: simulated(name, given.counted, rng) for name in names}
    rows = [row for counts, _ in made.values() for row in counts]

    print("| Run | Wall s | CPU s | All processes, MB | Disk for a species, MB |")
    print("|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run("first", given.loxo.resolve(), rows, folder)
        summary = json.loads((folder / "out/summary.json").read_text())
        run("unchanged", given.loxo.resolve(), rows, folder)
        new = [(name, "s0", YEARS[-1] + 1, made[name][0][0][3]) for name in names[::20]]
        run("new counts for one in twenty", given.loxo.resolve(), new + rows, folder)

    reductions = [one for one in summary["estimates"] if one["quantity"] == "reduction"]
    covered = sum(one["q05"] <= made[one["group"]][1] <= one["q95"] for one in reductions)
    unsound = {problem.split(":")[0] for problem in summary["diagnostics"]["problems"]}
    print(f"{len(reductions)} assessed, of which {len(unsound)} did not converge.")
    print(f"The 90% interval holds the true reduction of {covered}.")


if __name__ == "__main__":
    main()
