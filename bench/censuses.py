"""Cases with a known answer, made by hiding counts of complete censuses."""

import csv
import random
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

DESIGNS = ["gaps", "sparse", "staggered"]
MOST_SITES = 30
MOST_YEARS = 31
LEAST_YEARS = 10
# With fewer animals in three years than this, the truth is mostly chance.
LEAST_TOTAL = 8

Counts = dict[tuple[str, int], float]


@dataclass
class Case:
    name: str
    kind: str
    design: str
    start: int
    end: int
    ratio: float
    counts: Counts


def read(path: Path) -> list[dict[str, str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def read_counts(path: Path) -> Counts:
    return {(row["site"], int(row["year"])): float(row["count"]) for row in read(path)}


def league(folder: Path) -> Iterator[Case]:
    for row in read(folder / "truth.csv"):
        counts = read_counts(folder / "cases" / f"{row['case']}.csv")
        start, end, ratio = int(row["from"]), int(row["to"]), float(row["ratio"])
        yield Case(row["case"], row["set"], row["design"], start, end, ratio, counts)


def three_years(census: Counts, middle: int) -> float:
    return sum(count for (_, year), count in census.items() if abs(year - middle) <= 1)


def thin(census: Counts, design: str, years: range, rng: random.Random) -> Counts:
    """Hides counts as the league does, and keeps an animal in the first year and in the last."""
    for _ in range(1000):
        spans = dict.fromkeys(sorted({site for site, _ in census}), years)
        if design == "staggered":
            for site in spans:
                late = rng.randint(0, len(years) * 3 // 5) if rng.random() < 0.7 else 0
                early = rng.randint(0, len(years) // 3) if rng.random() < 0.35 else 0
                spans[site] = years[late : len(years) - early]
        share = {"gaps": 0.7, "sparse": 0.2, "staggered": 0.6}[design]
        kept = {at: n for at, n in census.items() if at[1] in spans[at[0]] and rng.random() < share}
        seen = {site for (site, _), count in kept.items() if count > 0}
        surveys = Counter(site for site, _ in kept if site in seen)
        if {years[0], years[-1]} <= {year for site, year in kept if site in seen}:
            if max(surveys.values()) > 1:
                return kept
    return {}


def blocks(folder: Path, rng: random.Random) -> Iterator[tuple[str, Counts, range]]:
    """A random block of each census. Its years leave out one at either end, for the truth."""
    for path in sorted((folder / "censuses").glob("*.csv")):
        census = read_counts(path)
        sites = sorted({site for site, _ in census})
        years = range(min(year for _, year in census) + 1, max(year for _, year in census))
        longest = min(len(years), MOST_YEARS)
        length = rng.randint(min(longest, max(LEAST_YEARS, 2 * longest // 3)), longest)
        start = rng.randint(0, len(years) - length)
        chosen = set(rng.sample(sites, min(len(sites), MOST_SITES)))
        block = {at: count for at, count in census.items() if at[0] in chosen}
        yield path.stem, block, years[start : start + length]


def case(
    name: str, kind: str, design: str, census: Counts, years: range, seen: Counts
) -> Case | None:
    before, after = (three_years(census, year) for year in (years[0], years[-1]))
    if not seen or min(before, after) < LEAST_TOTAL:
        return None
    return Case(f"{name}--{design}", kind, design, years[0], years[-1], after / before, seen)


def thinnings(folder: Path, seed: int) -> Iterator[Case | None]:
    rng = random.Random(seed)
    for design in DESIGNS:
        for name, census, years in blocks(folder, rng):
            yield case(name, "thinned", design, census, years, thin(census, design, years, rng))


def back_tests(folder: Path, seed: int) -> Iterator[Case | None]:
    """The change over the last years of a census, which are hidden. Eight or more are not."""
    rng = random.Random(seed)
    for hidden in [3, 5, 10, 20]:
        for name, census, years in blocks(folder, rng):
            if len(years) - hidden >= 8:
                seen = thin(census, "gaps", years[:-hidden], rng)
                yield case(
                    name, "projected", f"{hidden:2} years", census, years[-hidden - 1 :], seen
                )
