"""Measures loxo beside its peers, and as the data grow. Prints the tables of docs/performance.md.

Usage: run.py LOXO PNAS_DATA_FOLDER [peers] [growth] [assess]
"""

import os
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import arviz as az
import pandas as pd
from cost import Cost, Word, measure

SEEDS = [1, 2, 3]
CHAINS = 4
QUANTITIES = ["expected_trend", "alpha", "tau", "gamma", "phi"]
# Two means of one posterior are this many Monte Carlo errors apart once in 16,000 times.
MOST_ERRORS = 4.0


@dataclass
class Run:
    cost: Cost
    draws: pd.DataFrame

    def chains(self, quantity: str) -> object:
        return self.draws[quantity].to_numpy().reshape(CHAINS, -1)

    def least_ess(self) -> float:
        return min(float(az.ess(self.chains(q), method="bulk")) for q in QUANTITIES)


def fit(contender: str, loxo: Path, surveys: Path, seed: int) -> Run:
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch, "out")
        program, form = contender.split(", ")
        if program == "loxo":
            cost = measure(loxo, "fit", surveys, "--engine", form, "--seed", seed, "--out", out)
            out = out / "draws.parquet"
        else:
            peer = Path(__file__).with_name("peer.py")
            cost = measure(sys.executable, peer, form, surveys, seed, out)
        draws = pd.read_parquet(out).rename(columns=lambda name: name.removesuffix("[1]"))
        return Run(cost, draws[QUANTITIES])


def errors_apart(one: list[Run], other: list[Run]) -> float:
    """The largest gap between two contenders' posterior means, in Monte Carlo errors."""

    def mean_and_variance(runs: list[Run], quantity: str) -> tuple[float, float]:
        mean = statistics.mean(float(run.draws[quantity].mean()) for run in runs)
        errors = [az.mcse(run.chains(quantity)).item() for run in runs]
        return mean, sum(error**2 for error in errors) / len(runs) ** 2

    pairs = [(mean_and_variance(one, q), mean_and_variance(other, q)) for q in QUANTITIES]
    return float(max(abs(a - b) / (v + w) ** 0.5 for (a, v), (b, w) in pairs))


def peers(loxo: Path, data: Path) -> None:
    contenders = ["loxo, embedded", "nutpie, tuned", "nutpie, plain"]
    if os.environ.get("CMDSTAN"):
        contenders.append("loxo, cmdstan")
    runs: dict[str, list[Run]] = {contender: [] for contender in contenders}
    # Seed 0 only fills the compile caches. Contenders take turns, so that load hits them alike.
    for seed in [0, *SEEDS]:
        for contender in contenders:
            run = fit(contender, loxo, data / "surveys.csv", seed)
            if seed in SEEDS:
                runs[contender].append(run)

    def rate(runs: list[Run]) -> float:
        return statistics.median(run.least_ess() / run.cost.cpu for run in runs)

    ours = runs[contenders[0]]
    print("| Program | CPU s | Least ESS | ESS per CPU s (range) | Our lead | Errors apart |")
    print("|---|--:|--:|--:|--:|--:|")
    for contender, theirs in runs.items():
        rates = [run.least_ess() / run.cost.cpu for run in theirs]
        print(
            f"| {contender} | {statistics.median(run.cost.cpu for run in theirs):.1f}"
            f" | {statistics.median(run.least_ess() for run in theirs):.0f}"
            f" | {rate(theirs):.1f} ({min(rates):.1f} to {max(rates):.1f})"
            f" | {rate(ours) / rate(theirs):.1f} | {errors_apart(ours, theirs):.1f} |"
        )
    if any(errors_apart(ours, theirs) > MOST_ERRORS for theirs in runs.values()):
        sys.exit("the posteriors differ")


def table_row(label: str, cost: Cost) -> str:
    return f"| {label} | {cost.wall:.1f} | {cost.cpu:.1f} | {cost.megabytes:.0f} |"


def post_processing(loxo: Path, surveys: Path, scratch: Path) -> Cost:
    """A batch whose rows have only been reordered makes its result again from the stored draws."""
    heading, *rows = surveys.read_text().splitlines()
    batch = scratch / "loxo.toml"
    batch.write_text('[[fit]]\nname = "global"\ndata = "surveys.csv"\n')
    for order in [rows, rows[::-1]]:
        (scratch / "surveys.csv").write_text("\n".join([heading, *order]))
        cost = measure(loxo, "run", batch, "--engine", "embedded")
    return cost


def growth(loxo: Path, data: Path) -> None:
    print("| Command | Wall s | CPU s | Largest process, MB |\n|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch:

        def row(label: str, *words: Word) -> None:
            out = Path(tempfile.mkdtemp(dir=scratch))
            print(table_row(label, measure(loxo, *words, "--engine", "embedded", "--out", out)))

        surveys = data / "surveys.csv"
        row("`negbin-constant`, by species", "fit", surveys, "--by", "species")
        for model in ["negbin-linear", "log-linear", "log-polynomial"]:
            row(f"`{model}`, by species", "fit", surveys, "--by", "species", "--model", model)
        penguins = data.parent / "jara" / "Afr_penguin.csv"
        flags = ["--model", "state-space", "--generation-length", "9.9", "--set", "obs_error=0.1"]
        row("`state-space`, African penguins", "fit", penguins, *flags)
        row("`reproduce pnas`", "reproduce", "pnas", "--data", data)
        print(table_row("post-processing alone", post_processing(loxo, surveys, Path(scratch))))
        for sites in [475, 4750]:
            simulated = Path(scratch, f"{sites}.csv")
            measure(loxo, "simulate", "--sites", sites, "--out", simulated)
            row(f"`negbin-constant`, {sites:,} simulated sites", "fit", simulated)


def assess(loxo: Path, data: Path) -> None:
    runner, folder = Path(__file__).with_name("league.py"), data.parent / "league"
    sys.stdout.flush()
    subprocess.run([sys.executable, runner, loxo, folder, "league", "growth"], check=True)


def main() -> None:
    loxo, data, *parts = sys.argv[1:]
    for part in parts or ["peers", "growth", "assess"]:
        run = {"peers": peers, "growth": growth, "assess": assess}[part]
        run(Path(loxo).resolve(), Path(data).resolve())
        print()


if __name__ == "__main__":
    main()
