"""Simulated cases, for what the censuses cannot show."""

import math
import random
from collections.abc import Iterator

from censuses import Case, Counts

FIRST, LAST = 2001, 2020


def many_sites(sites: int, seed: int) -> Case:
    """Sites that each decline at a rate of their own, with half of the years counted."""
    rng = random.Random(seed)
    counts: Counts = {}
    for site in range(sites):
        log, rate = rng.gauss(5, 1), rng.gauss(-0.03, 0.03)
        for year in range(FIRST, LAST + 1):
            log += rng.gauss(rate, 0.1)
            if rng.random() < 0.5:
                counts[f"s{site}", year] = float(round(rng.lognormvariate(log, 0.25)))
    return Case("", "simulated", "", FIRST, LAST, math.nan, counts)


def strongholds(seed: int) -> Iterator[Case]:
    """A few large sites that are seldom counted, among 25 small ones that are counted often.

    The large sites' rate is that of the small ones, or lies 4 to 8 points a year from it.
    """
    rng, years = random.Random(seed), range(FIRST, LAST + 1)
    for number, design in enumerate(["apart"] * 30 + ["alike"] * 15):
        large, usual = rng.randint(2, 10), rng.gauss(0, 0.02)
        gap = rng.choice([-1, -1, 1]) * rng.uniform(0.04, 0.08) if design == "apart" else 0
        counts: Counts = {}
        start = end = 0.0
        for site in range(large + 25):
            is_large = site < large
            log, rate = rng.gauss(8 if is_large else 3.5, 0.6), rng.gauss(usual, 0.01)
            rate += gap if is_large else 0
            start, end = start + math.exp(log), end + math.exp(log + rate * (LAST - FIRST))
            for year in rng.sample(years, rng.randint(2, 4) if is_large else 14):
                count = rng.lognormvariate(log + rate * (year - FIRST), 0.2)
                counts[f"s{site}", year] = float(round(count))
        yield Case(f"{design}-{number}", "simulated", design, FIRST, LAST, end / start, counts)
