"""The exceptions and warnings."""

from collections.abc import Sequence
from typing import Any


class LoxoError(Exception):
    """Something failed. The message gives the remedy."""


class InputError(LoxoError, ValueError):
    """The counts or the arguments cannot be used."""


class QuestionError(InputError):
    """The counts can be read in several ways, and only you know which is right.

    Each of `questions` has a `text` and its `answers`, the likeliest first. Each answer has a
    `text` and the `arguments` of `assess` that give it, merged with those that you gave.
    """

    def __init__(self, message: str, questions: Sequence[dict[str, Any]] = ()) -> None:
        super().__init__(message)
        self.questions = list(questions)


class LoxoWarning(UserWarning):
    """Something to know before you use a result. Match on `code`, since the words may change."""

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.code = code


class ConvergenceWarning(LoxoWarning):
    """The chains missed a convergence rule, so the numbers are not to be quoted."""
