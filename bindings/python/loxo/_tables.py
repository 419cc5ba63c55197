"""A result's tables as frames. The libraries' own readers would make 7 of a site called 007."""

import csv
import importlib
import importlib.util
import io
import re
from collections.abc import Collection
from typing import Any

Column = tuple[type, list[Any]]

NAMES = set(
    "group site country species region subpopulation units method state category code criterion "
    "plausible_from plausible_to not_assessed rationale error finding assumption reason support "
    "file column outcome detail".split()
)
WHOLE = set(
    "year month first_year last_year assessment_year data_to from to index surveys "
    "sites_counted row".split()
)
YES_OR_NO = {"assessed", "in_listing", "own_trend", "converged"}
NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?(e-?\d+)?")
# loxo puts an apostrophe before text that a spreadsheet would run, or would take for no value.
GUARDED = re.compile(r"'(NA\Z|['\s]*[=+\-@＝＋－＠])")


def from_csv(contents: bytes, names: Collection[str]) -> dict[str, Column]:
    """`names` are the user's own headings of columns that hold names."""
    headings, *rows = csv.reader(io.StringIO(contents.decode("utf-8"), newline=""))
    table = {}
    for at, heading in enumerate(map(_unguarded, headings)):
        cells = [row[at] for row in rows]
        filled = set(cells) - {""}
        if heading in YES_OR_NO and filled <= {"yes", "no"}:
            table[heading] = _column(bool, [cell == "yes" if cell else None for cell in cells])
        elif heading in NAMES or heading in names or not all(map(NUMBER.fullmatch, filled)):
            table[heading] = _column(str, [_unguarded(cell) or None for cell in cells])
        else:
            is_whole = heading in WHOLE and all(cell.lstrip("-").isdigit() for cell in filled)
            table[heading] = _column(int if is_whole else float, [cell or None for cell in cells])
    return table


def from_records(records: list[dict[str, Any]]) -> dict[str, Column]:
    table = {}
    for heading in records[0] if records else []:
        values = [record.get(heading) for record in records]
        kind = type(values[0]) if isinstance(values[0], str | bool) else float
        table[heading] = _column(kind, values)
    return table


def frame(table: dict[str, Column], library: str | None) -> Any:
    module = _load(library)
    if module.__name__ == "polars":
        return module.DataFrame(
            [module.Series(heading, values, kind) for heading, (kind, values) in table.items()]
        )

    def dtype(kind: type, values: list[Any]) -> object:
        if kind is str:
            # pandas 2 would make the text "None" of a missing value.
            return "str" if int(module.__version__.split(".")[0]) >= 3 else object
        if None in values:
            return {int: "Int64", bool: "boolean"}.get(kind, kind)
        # With numpy 1 on Windows, `int` has 32 bits.
        return "int64" if kind is int else kind

    return module.DataFrame(
        {heading: module.Series(one[1], dtype=dtype(*one)) for heading, one in table.items()}
    )


def from_parquet(contents: bytes, library: str | None) -> Any:
    module = _load(library)
    if module.__name__ == "pandas" and not any(map(_is_installed, ["pyarrow", "fastparquet"])):
        raise ImportError("pandas needs pyarrow to read the draws; run `pip install pyarrow`")
    return module.read_parquet(io.BytesIO(contents))


def _column(kind: type, values: list[Any]) -> Column:
    return kind, [None if value is None else kind(value) for value in values]


def _unguarded(cell: str) -> str:
    return cell[1:] if GUARDED.match(cell) else cell


def _is_installed(name: str) -> bool:
    return importlib.util.find_spec(name) is not None


def _load(library: str | None) -> Any:
    library = library or next(filter(_is_installed, ["pandas", "polars"]), None)
    if library is None:
        raise ImportError("a table needs pandas or polars; install one, or read `summary`")
    return importlib.import_module(library)
