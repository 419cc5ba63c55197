"""Scores loxo on counts with a known change in total numbers. Prints docs/assess.md's tables.

Usage: league.py LOXO LEAGUE_FOLDER PART... [--seed N] [--answers FILE] [-- COMMAND AND FLAGS]

The parts are `league`, `thinnings`, `back-tests`, `strongholds` and `growth`. The command is
`assess` unless another follows `--`, such as `fit --model state-space`.
"""

import argparse
import csv
import json
import math
import statistics
import sys
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import censuses
import simulated
from censuses import Case
from cost import Cost, Word, measure

# As in the league: a case with no answer is "no change, within tenfold", and no miss counts for
# more than a hundredfold.
NO_ANSWER = (0.1, 1.0, 10.0)
WORST = math.log(100)
BAD_INPUT, NOT_CONVERGED = 2, 3
PARTS = ["league", "thinnings", "back-tests", "strongholds", "growth"]

Points = tuple[float, float, float]


@dataclass
class Answer:
    case: Case
    points: Points | None
    converged: bool = False
    tries: int = 1
    cost: Cost | None = None

    def misses(self) -> list[float]:
        """How far the 5%, 50% and 95% points lie above the truth, on the log scale."""
        logs = [math.log(max(point, 1e-9) / self.case.ratio) for point in self.points or NO_ANSWER]
        return [max(-WORST, min(WORST, log)) for log in logs]

    def score(self) -> float:
        """The weighted interval score of the median and the 90% interval."""
        low, median, high = self.misses()
        return (abs(median) / 2 + 0.05 * (high - low) + max(low, 0) + max(-high, 0)) / 1.5

    def covers(self) -> bool:
        low, _, high = self.misses()
        return self.points is not None and low <= 0 <= high

    def has_category(self) -> bool:
        def category(ratio: float) -> int:
            return sum(ratio <= edge for edge in (0.7, 0.5, 0.2))

        return self.points is not None and category(self.points[1]) == category(self.case.ratio)


def answer(command: list[Word], case: Case) -> Answer:
    with tempfile.TemporaryDirectory() as scratch:
        counts, out = Path(scratch, "counts.csv"), Path(scratch, "out")
        rows = [f"{site},{year},{count:.15g}\n" for (site, year), count in case.counts.items()]
        counts.write_text("site,year,count\n" + "".join(rows))
        flags: list[Word] = ["--from", case.start, "--to", case.end, "--out", out]
        cost = measure(*command, counts, *flags, statuses=(0, BAD_INPUT, NOT_CONVERGED))
        if not (out / "summary.json").exists():
            return Answer(case, None, cost=cost)
        summary = json.loads((out / "summary.json").read_text())
    fall = next(one for one in summary["estimates"] if one["quantity"] == "reduction")
    falls = [fall[point] for point in ("q95", "median", "q05")]
    points = None if None in falls else (1 - falls[0], 1 - falls[1], 1 - falls[2])
    sampling = summary["diagnostics"]
    return Answer(case, points, sampling["converged"], sampling["tries"], cost)


def peers(folder: Path, cases: list[Case]) -> dict[str, list[Answer]]:
    def points(row: dict[str, str]) -> Points | None:
        try:
            low, median, high = (float(row[name]) for name in ("low", "median", "high"))
        except ValueError:
            return None
        return (low, median, high) if math.isfinite(low + median + high) else None

    given = {
        (row["method"], row["case"]): points(row) for row in censuses.read(folder / "peers.csv")
    }
    methods = sorted({method for method, _ in given})
    return {one: [Answer(case, given.get((one, case.name))) for case in cases] for one in methods}


def print_scores(methods: dict[str, list[Answer]]) -> None:
    print("| Cases | Design | Method | Number | Score | 90% covers | Right category | Answered |")
    print("|---|---|---|--:|--:|--:|--:|--:|")
    parts = {(one.case.kind, design) for one in methods["loxo"] for design in ("", one.case.design)}
    for kind, design in sorted(parts):
        for method, answers in methods.items():
            own = [
                one for one in answers if one.case.kind == kind and design in ("", one.case.design)
            ]
            print(
                f"| {kind} | {design or 'all'} | {method} | {len(own)}"
                f" | {statistics.mean(one.score() for one in own):.3f}"
                f" | {statistics.mean(one.covers() for one in own):.0%}"
                f" | {statistics.mean(one.has_category() for one in own):.0%}"
                f" | {statistics.mean(one.points is not None for one in own):.0%} |"
            )


def print_costs(answers: list[Answer]) -> None:
    costs = [one.cost for one in answers if one.cost]
    walls = [cost.wall for cost in costs]
    print(
        f"\n{sum(one.converged for one in answers)} of {len(answers)} converged,"
        f" {sum(one.converged and one.tries == 1 for one in answers)} at the first try."
        f" The median took {statistics.median(walls):.1f} s and the slowest {max(walls):.1f} s;"
        f" the largest process had {max(cost.megabytes for cost in costs):.0f} MB.\n"
    )


def write_answers(path: Path, answers: Iterable[Answer]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        table = csv.writer(file)
        table.writerow("method case low median high truth converged tries seconds mb".split())
        for one in answers:
            cost = [one.cost.wall, round(one.cost.megabytes)] if one.cost else []
            points = one.points or ("", "", "")
            table.writerow(
                ["loxo", one.case.name, *points, one.case.ratio, one.converged, one.tries, *cost]
            )


def growth(command: list[Word], seed: int) -> None:
    print("| Sites | Surveys | Wall s | CPU s | Largest process, MB | Tries |")
    print("|--:|--:|--:|--:|--:|--:|")
    for sites in [20, 200, 2000]:
        fit = answer(command, simulated.many_sites(sites, seed))
        if not (fit.cost and fit.converged):
            sys.exit(f"the fit of {sites} sites did not converge")
        print(
            f"| {sites:,} | {len(fit.case.counts):,} | {fit.cost.wall:.1f} | {fit.cost.cpu:.1f}"
            f" | {fit.cost.megabytes:.0f} | {fit.tries} |",
            flush=True,
        )


def main() -> None:
    words = [*sys.argv[1:], "--"]
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("loxo", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("parts", nargs="+", choices=PARTS)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--answers", type=Path)
    given = parser.parse_args(words[: words.index("--")])
    command: list[Word] = [given.loxo.resolve(), *(words[words.index("--") + 1 : -1] or ["assess"])]

    everything: list[Answer] = []
    for part in given.parts:
        if part == "growth":
            growth(command, given.seed)
            continue
        made = {
            "league": censuses.league(given.folder),
            "thinnings": censuses.thinnings(given.folder, given.seed),
            "back-tests": censuses.back_tests(given.folder, given.seed),
            "strongholds": simulated.strongholds(given.seed),
        }
        cases = [case for case in made[part] if case]
        answers = [answer(command, case) for case in cases]
        print_scores({"loxo": answers} | (peers(given.folder, cases) if part == "league" else {}))
        print_costs(answers)
        everything += answers
    if given.answers:
        write_answers(given.answers, everything)


if __name__ == "__main__":
    main()
