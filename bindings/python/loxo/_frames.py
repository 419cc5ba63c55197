"""A pandas or polars frame as headings and rows, with nothing that it means left behind."""

import re
from typing import Any

from ._cells import Cell, cell, is_a, text
from ._problems import InputError

Column = tuple[str, list[Cell]]

YEARS = range(1700, 2200)
NOT_SITES = re.compile(r"species|taxon|binomial|(scientific|latin|common).name|month|method|visit")


def library(value: object) -> str | None:
    """The library whose frame this is, if it is one."""
    return next((name for name in ("pandas", "polars") if is_a(value, name, "DataFrame")), None)


def columns(frame: Any, name: str, holds_counts: bool) -> list[Column]:
    if library(frame) == "polars":
        return [(series.name, _cells(series.to_list())) for series in frame.get_columns()]
    headings = _one_level(frame.columns, name)
    own = [(text(heading), _cells(frame.iloc[:, at])) for at, heading in enumerate(headings)]
    index = _index(frame.index, own, name)
    # A pivot keeps in the name of its headings what they are. Without it loxo would take species
    # or methods for sites, and add them up.
    across = text(headings.name)
    is_plain = across.lower() in ("", "site", "year", "variable") or _has(own, "count", "estimate")
    if is_plain or not holds_counts:
        return index + own
    if index:
        return _unpivot(index, across, own)
    if NOT_SITES.search(across.lower()):
        raise InputError(
            f"{name} has a column for each {across}; move its other columns, such as the year, "
            "into the index with set_index()"
        )
    return own


def _has(own: list[Column], *headings: str) -> bool:
    return any(heading.lower() in headings for heading, _ in own)


def _cells(values: Any) -> list[Cell]:
    return [cell(value) for value in values]


def _one_level(headings: Any, name: str) -> Any:
    if is_a(headings, "pandas", "RangeIndex") and headings.start == 0 and headings.name is None:
        raise InputError(
            f"the columns of {name} have no names; set them, such as to site, year, count"
        )
    # A pivot of one value repeats that value's name above every column.
    while headings.nlevels > 1 and len(headings.unique(0)) == 1:
        headings = headings.droplevel(0)
    if headings.nlevels > 1:
        raise InputError(
            f"the columns of {name} have {headings.nlevels} levels; give the frame as it was "
            "before the pivot, or stack() it, so that each survey has a row"
        )
    return headings


def _index(index: Any, own: list[Column], name: str) -> list[Column]:
    """The levels of the index that hold data, as columns."""
    found = []
    for at in range(index.nlevels):
        level = index.get_level_values(at)
        heading, values = text(level.name), _cells(level)
        if not heading and any(values == others for _, others in own):
            continue
        if not heading and level.inferred_type in ("datetime64", "datetime", "date", "period"):
            heading = "year" if all(isinstance(value, int) for value in values) else "date"
        if not heading:
            # In a MultiIndex, only the last level can be what `concat` left of the row numbers.
            if at == index.nlevels - 1 and _are_row_numbers(values, own):
                continue
            examples = ", ".join(map(repr, list(dict.fromkeys(values))[:3]))
            raise InputError(
                f"the index of {name} holds {examples} and has no name; say what they are, as with "
                'rename_axis("year") or rename_axis("site"), or drop them with '
                "reset_index(drop=True)"
            )
        same = [others for other, others in own if other == heading]
        if not same:
            found.append((heading, values))
        elif same != [values]:
            raise InputError(
                f"{name} has both an index and a column {heading!r}, and they differ; rename one, "
                "or drop the index with reset_index(drop=True)"
            )
    return found


def _are_row_numbers(values: list[Cell], own: list[Column]) -> bool:
    if not all(type(value) is int for value in values):
        return False
    may_be_years = values and all(value in YEARS for value in values)
    if may_be_years and not _has(own, "year", "date"):
        return False
    # Numbers that recur are left by `concat`, or else they are the sites.
    has_names = any(isinstance(value, str) for _, column in own for value in column)
    return len(set(values)) == len(values) or has_names or _has(own, "site")


def _unpivot(index: list[Column], across: str, own: list[Column]) -> list[Column]:
    filled = [
        (row, heading, count)
        for heading, counts in own
        for row, count in enumerate(counts)
        if count is not None
    ]
    return [
        *((heading, [values[row] for row, _, _ in filled]) for heading, values in index),
        (across, [heading for _, heading, _ in filled]),
        ("count", [count for _, _, count in filled]),
    ]
