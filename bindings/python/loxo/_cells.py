"""A Python value as one cell of a table."""

import datetime
import decimal
import math
import numbers
import sys
from typing import Any

Cell = str | float | bool | None


def is_a(value: object, module: str, name: str) -> bool:
    """Imports nothing: a value cannot be of a type whose module was never loaded."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def cell(value: Any) -> Cell:
    if value is None or isinstance(value, str | bool):
        return value
    # numpy counts its durations as integers.
    if is_a(value, "numpy", "timedelta64"):
        return None if value != value else str(value)
    if isinstance(value, int | numbers.Integral):
        # A longer one is an identifier, whose last digits a float would lose.
        return int(value) if abs(int(value)) <= 2**53 else str(value)
    if isinstance(value, float | decimal.Decimal | numbers.Real):
        return _number(float(value))
    pandas = sys.modules.get("pandas")
    if pandas and (value is pandas.NA or value is pandas.NaT):
        return None
    if isinstance(value, datetime.datetime):
        # The date where the survey was made, which UTC could put in another year.
        day, time = value.date(), value.time().replace(microsecond=0)
        return str(day) if time == datetime.time() else f"{day} {time}"
    if is_a(value, "pandas", "Period"):
        is_year = value.freqstr.startswith(("Y", "A"))
        return int(value.year) if is_year else str(value.asfreq("D", "start"))
    if is_a(value, "numpy", "datetime64"):
        return cell(value.astype("datetime64[s]").item())
    if is_a(value, "numpy", "bool_"):
        return bool(value)
    if isinstance(value, bytes):
        return value.decode("utf-8", "backslashreplace")
    # As text, a list or a shape matters only if its column is needed, and loxo then names it.
    return str(value)


def text(value: object) -> str:
    """What loxo sees in the cell, for a heading or for a value to match."""
    seen = cell(value)
    if isinstance(seen, bool):
        return str(seen).lower()
    return "" if seen is None else str(seen)


def _number(number: float) -> Cell:
    if math.isnan(number):
        return None
    if math.isinf(number):
        # JSON has no infinity, and as null it would pass for a year without a survey.
        return str(number)
    return int(number) if number.is_integer() and abs(number) <= 2**53 else number
