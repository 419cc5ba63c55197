"""The global negbin-constant fit in PyMC, sampled by nutpie: a peer for the benchmark.

Usage: peer.py plain|tuned SURVEYS.csv SEED OUT.parquet
"""

import sys
from typing import Any

import numpy as np
import nutpie
import pandas as pd
import pymc as pm
import pytensor.tensor as pt

QUANTITIES = ["alpha", "tau", "gamma", "phi"]


def shared_parameters() -> tuple[Any, Any, Any]:
    """tau, gamma and phi, with the priors of the corrected formulas."""
    tau = pm.Deterministic("tau", pt.sqrt(pm.Exponential("tau_squared", 1)))
    phi = pm.Deterministic("phi", 1 / pm.HalfNormal("inv_phi", 1))
    return tau, pm.Gamma("gamma", 1, 1), phi


def plain(surveys: pd.DataFrame) -> None:
    """The model as the paper writes it, with non-centred site effects."""
    site, names = pd.factorize(surveys["site"])
    tau, gamma, phi = shared_parameters()
    rate = pm.Normal("alpha", 0, 1000) + tau * pm.Normal("z", shape=len(names))
    x = pm.Flat("x", shape=len(names))
    log_area = np.log(surveys["area_km2"].to_numpy())
    log_eta = x[site] + rate[site] * surveys["t"].to_numpy() + gamma * log_area
    pm.NegativeBinomial("count", mu=pt.exp(log_eta), alpha=phi, observed=surveys["count"])


def tuned(surveys: pd.DataFrame) -> None:
    """The parameterisation of stan/negbin-constant.stan, which explains each step."""
    surveys = surveys[surveys.duplicated("site", keep=False)]
    site, names = pd.factorize(surveys["site"])
    visits = np.bincount(site)

    def total(values: Any) -> Any:
        return np.bincount(site, weights=values)

    def centred(values: Any) -> Any:
        return values - (total(values) / visits)[site]

    y = surveys["count"].to_numpy(float)
    mean_count = total(y) / visits
    rough_y = np.log(y + 0.02 * mean_count[site])
    t = centred(surveys["t"].to_numpy(float))
    log_area = centred(np.log(surveys["area_km2"].to_numpy()))

    tau, gamma, phi = shared_parameters()
    weight = 1 / (1 / phi + 1 / mean_count)
    precision = weight * total(t * t)
    score = weight * (total(t * rough_y) - gamma * total(t * log_area))
    on_site = 1 + tau**2 * precision
    on_group = pt.sum(precision / on_site)
    peak = pt.sum(score / on_site) / on_group
    alpha = pm.Deterministic("alpha", peak + pm.Flat("group_raw") / pt.sqrt(on_group))
    site_raw = pm.Flat("site_raw", shape=len(names))
    z = tau * (score - precision * alpha) / on_site + site_raw / pt.sqrt(on_site)
    level_sd = 1 / pt.sqrt(visits * weight)
    level = total(rough_y) / visits + level_sd * pm.Flat("level_raw", shape=len(names))

    log_eta = level[site] + (alpha + tau * z)[site] * t + gamma * log_area
    distinct, times = np.unique(y, return_counts=True)
    likelihood = (
        pt.sum(y * log_eta - (y + phi) * pt.log(pt.exp(log_eta) + phi))
        + pt.sum(times * pt.gammaln(distinct + phi))
        + len(y) * (phi * pt.log(phi) - pt.gammaln(phi))
    )
    jacobian = pt.sum(pt.log(level_sd) - 0.5 * pt.log(on_site)) - 0.5 * pt.log(on_group)
    prior = -0.5 * (pt.sum(z**2) + (alpha / 1000) ** 2)
    pm.Potential("density", likelihood + jacobian + prior)


def main() -> None:
    form, data, seed, out = sys.argv[1:]
    surveys = pd.read_csv(data)
    surveys["t"] = surveys["year"] - (surveys["year"].min() - 1)
    with pm.Model() as model:
        {"plain": plain, "tuned": tuned}[form](surveys)
    compiled = nutpie.compile_pymc_model(model, var_names=QUANTITIES)
    trace = nutpie.sample(
        compiled, chains=4, tune=400, draws=1000, seed=int(seed), progress_bar=False
    )
    draws = pd.DataFrame({name: trace.posterior[name].to_numpy().ravel() for name in QUANTITIES})
    years = surveys["t"].max()
    draws["expected_trend"] = np.exp(years * (draws["alpha"] + draws["tau"] ** 2 / 2))
    draws.to_parquet(out)


if __name__ == "__main__":
    main()
