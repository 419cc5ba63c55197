"""Population trends and Red List probabilities from wildlife survey counts.

    result = loxo.assess(counts, generation_length=10)
    result.listing

This package builds a request for the `loxo` program that it holds, and has no statistics itself.
"""

from ._assess import assess
from ._problems import ConvergenceWarning, InputError, LoxoError, LoxoWarning, QuestionError
from ._result import Assessment

__all__ = [
    "Assessment",
    "ConvergenceWarning",
    "InputError",
    "LoxoError",
    "LoxoWarning",
    "QuestionError",
    "assess",
]
