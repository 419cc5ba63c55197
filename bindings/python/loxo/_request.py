"""The arguments of `assess` as a request for `loxo api`, which checks their values."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from . import _frames
from ._cells import cell, is_a, text
from ._problems import InputError, LoxoWarning

TABLES = ["aliases", "areas", "log_se", "statements", "weights"]
RENAMED = {
    "from_year": "from",
    "to_year": "to",
    "where": "filters",
    "statements": "statements_table",
}
SECTIONS = {
    "data": "by where to_year aliases areas log_se columns sheet missing encoding decimal dates "
    "same_date same_year absent rules skip_invalid round_counts max_guess area_tolerance area_rule",
    "statements": "multiplier mature_share mature_individuals subpopulations basis causes_ceased "
    "extreme_fluctuations continuing_decline quasi_extinction taxon_id",
    "sampling": "chains warmup draws seed",
}
SECTION_OF = {name: section for section, names in SECTIONS.items() for name in names.split()}
# What `loxo assess` takes, where a bare request would take the 400 of `loxo fit`.
WARMUP = 200


class Request:
    """`arguments` are those that were given, as plain values. `body` is what the program reads."""

    def __init__(self, data: object, given: Mapping[str, object]) -> None:
        self.warnings: list[LoxoWarning] = []
        self.arguments = {
            name: _argument(name, value) for name, value in given.items() if name not in TABLES
        }
        self.body: dict[str, Any] = {
            "data": {},
            "tables": {},
            "statements": {},
            "sampling": {"warmup": WARMUP, "retry": "draws" not in given},
        }
        sources = list(data) if isinstance(data, list | tuple) else [data]
        if not sources:
            raise InputError("data is an empty list; give a frame, or the path of a file")
        names = [f"counts_{n + 1}" for n in range(len(sources))] if sources[1:] else ["counts"]
        files = [self._source(name, one) for name, one in zip(names, sources, strict=True)]
        self.body["data"]["files"] = files
        sides = {name: self._source(name, given[name]) for name in TABLES if name in given}
        for name, value in (self.arguments | sides).items():
            section = self.body[SECTION_OF[name]] if name in SECTION_OF else self.body
            section[RENAMED.get(name, name)] = _field(name, value)
        self.body["command"] = self._call(files, sides)
        frames = [*sources, *(given[name] for name in sides)]
        self.library = next(filter(None, map(_frames.library, frames)), None)

    def _source(self, name: str, source: object) -> str:
        if isinstance(source, str | os.PathLike):
            return os.fsdecode(source)
        if _frames.library(source) is None:
            remedy = "give a pandas or polars DataFrame, or the path of a file"
            if is_a(source, "pandas", "Series"):
                remedy = 'make it a DataFrame, as with to_frame("count")'
            elif is_a(source, "polars", "LazyFrame"):
                remedy = "collect() it first"
            raise TypeError(f"{name} is a {type(source).__name__}; {remedy}")
        columns = _frames.columns(source, name, holds_counts=name not in TABLES)
        columns = [self._keep_na(name, column) for column in columns]
        self.body["tables"][name] = {
            "headings": [heading for heading, _ in columns],
            "rows": list(zip(*(values for _, values in columns), strict=True)),
        }
        return name

    def _keep_na(self, name: str, column: _frames.Column) -> _frames.Column:
        """A frame has its own mark for no value, so a site called NA is kept, as loxo spells it."""
        heading, values = column
        site = self.arguments.get("columns", {}).get("site", "site")
        if heading.lower() != site.lower() or "NA" not in values:
            return column
        # polars reads R's NA as text, so it may yet be no name.
        message = f'{name}: "NA" was taken as the name of a site; if it is none, make it null.'
        self.warnings.append(LoxoWarning(message, "python.site-named-na"))
        return heading, ["'NA" if value == "NA" else value for value in values]

    def _call(self, files: list[str], sides: dict[str, str]) -> str:
        def shown(source: str) -> str:
            return source if source in self.body["tables"] else repr(source)

        data = ", ".join(map(shown, files))
        words = [f"[{data}]" if files[1:] else data]
        words += [f"{name}={value!r}" for name, value in self.arguments.items()]
        words += [f"{name}={shown(source)}" for name, source in sides.items()]
        return f"loxo.assess({', '.join(words)})"


def _argument(name: str, value: Any) -> Any:
    if name in ("where", "columns") and not isinstance(value, Mapping):
        example = {"where": {"country": "Kenya"}, "columns": {"site": "Colony"}}[name]
        raise TypeError(f"{name} is a {type(value).__name__}; give a dict, such as {example}")
    if name == "where":
        wanted = {text(column): _texts(name, values) for column, values in value.items()}
        if [] in wanted.values():
            raise InputError("where has a column with no values, so no row would be kept; give one")
        return wanted
    if name == "columns":
        return {role: text(heading) for role, heading in value.items()}
    if name in ("missing", "covariates", "factors"):
        return _texts(name, value)
    if name == "sheet" and not isinstance(value, str):
        # pandas counts sheets from 0, and loxo from 1.
        raise TypeError('sheet must be text: its name, or "1" for the first')
    if name in ("by", "taxon_id"):
        return text(_plain(name, value))
    return _plain(name, value)


def _texts(name: str, value: object) -> list[str]:
    values = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    if None in (cells := [cell(one) for one in values]):
        raise InputError(f"{name} holds a missing value; leave it out")
    return [text(one) for one in cells]


def _plain(name: str, value: Any) -> Any:
    if is_a(value, "numpy", "ndarray"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {text(key): _plain(name, one) for key, one in value.items()}
    if isinstance(value, list | tuple):
        return tuple(_plain(name, one) for one in value)
    # Two species' values in a Series would otherwise pass for a range.
    if isinstance(value, Iterable) and not isinstance(value, str):
        raise TypeError(
            f"{name} is a {type(value).__name__}; give one value, a range as (low, high), or a dict"
        )
    plain = cell(value)
    if plain is None:
        raise InputError(f"{name} is {value!r}; give a value, or leave the argument out")
    return str(plain) if isinstance(plain, str) else plain


def _field(name: str, value: Any) -> Any:
    if name == "where":
        return [(column, one) for column, values in value.items() for one in values]
    if name == "columns":
        return list(value.items())
    if name == "dates":
        return str(value).replace("-", "_")
    return str(value) if name == "projection" else value
