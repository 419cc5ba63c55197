//! From draws to trends, reductions, Red List probabilities and predictive checks.
