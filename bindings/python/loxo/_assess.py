"""`loxo.assess`"""

import inspect
import os
import shutil
import sys
import tempfile
import warnings
import weakref
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Literal, SupportsFloat, SupportsIndex

from . import _process
from ._cells import text
from ._progress import Progress
from ._request import Request
from ._result import Assessment, DataFrame, Frame
from ._wording import Event, Wording

File = str | os.PathLike[str]
Range = SupportsFloat | tuple[SupportsFloat, SupportsFloat]
Combine = Literal["keep", "sum", "max", "mean"]

PROGRAM_FLAGS = ["engine", "jobs", "timeout"]


def assess(
    data: Frame | File | Sequence[Frame | File],
    *,
    generation_length: Range | Mapping[str, Range] | None = None,
    title: str | None = None,
    out: File | None = None,
    progress: bool = True,
    # Statements
    counts: Literal["mature", "pairs", "individuals", "index"] | None = None,
    multiplier: SupportsFloat | None = None,
    mature_share: Range | None = None,
    mature_individuals: Range | None = None,
    subpopulations: Literal["one", "sites"] | None = None,
    basis: str | None = None,
    causes_ceased: bool | None = None,
    extreme_fluctuations: bool | None = None,
    continuing_decline: bool | None = None,
    quasi_extinction: SupportsFloat | None = None,
    projection: Literal["recent", "long-term"] | SupportsFloat | None = None,
    taxon_id: str | int | None = None,
    statements: DataFrame | File | None = None,
    # The period and the model
    from_year: SupportsIndex | None = None,
    to_year: SupportsIndex | None = None,
    criterion: Literal["A1", "A2", "A3", "A4"] | None = None,
    before_data: Literal["extrapolate", "unchanged"] | None = None,
    ceiling: SupportsFloat | None = None,
    pattern: Literal["exponential", "linear"] | None = None,
    by: str | None = None,
    covariates: str | Iterable[str] | None = None,
    factors: str | Iterable[str] | None = None,
    weights: DataFrame | File | None = None,
    # Reading and cleaning
    columns: Mapping[str, str | None] | None = None,
    where: Mapping[str, object] | None = None,
    missing: str | float | Iterable[str | float] | None = None,
    same_date: Combine | None = None,
    same_year: Combine | None = None,
    absent: Literal["unknown", "zero"] | None = None,
    dates: Literal["day-first", "month-first"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    aliases: DataFrame | File | None = None,
    areas: DataFrame | File | None = None,
    log_se: DataFrame | File | None = None,
    skip_invalid: bool | None = None,
    round_counts: bool | None = None,
    rules: Literal["pnas", "iucn"] | None = None,
    max_guess: SupportsFloat | None = None,
    area_tolerance: SupportsFloat | None = None,
    area_rule: Literal["mean", "mode"] | None = None,
    # Sampling
    seed: SupportsIndex | None = None,
    chains: SupportsIndex | None = None,
    warmup: SupportsIndex | None = None,
    draws: SupportsIndex | None = None,
    engine: Literal["auto", "embedded", "cmdstan"] | None = None,
    jobs: SupportsIndex | None = None,
    timeout: int | str | None = None,
) -> Assessment[Frame]:
    """From counts to a trend, a proposed Red List listing and a report.

    `data` is a pandas or polars frame, a file, or a list of these. It has a site, a year and a
    count in each row, or a column for each site or year. A named index counts as columns. With a
    column of species, each gets an assessment of its own.

    The other arguments are the flags that `loxo assess --help` describes, with `_` for `-`.
    None leaves a flag's default. These are written differently:

        generation_length   years: 10, a range (8, 12), or a dict of either by species or group
        mature_share, mature_individuals   a number, or a range (low, high)
        projection          "recent", "long-term", or percent a year, such as -2.5
        from_year, to_year  --from and --to
        columns             the heading for a role: {"site": "Colony", "area": None}
        where               the rows to keep: {"country": ["Kenya", "Uganda"]}
        covariates, factors, missing   one, or a list
        statements, weights, aliases, areas, log_se   a frame or a file
        out                 the result folder to write; by default a temporary one
        progress            whether to say how the counts were read, and how far the fit has come

    Raises QuestionError if the counts can be read in several ways, InputError if they or the
    arguments cannot be used, and LoxoError if something else fails. Issues a LoxoWarning for each
    kind of thing that could change the answer, and for species of a list that have no result. If
    the chains did not converge, one of them is a ConvergenceWarning.
    """
    given = {name: value for name, value in locals().items() if value is not None}
    for name in ("data", "out", "progress"):
        given.pop(name, None)
    flags = [f"--{name}={text(given.pop(name))}" for name in PROGRAM_FLAGS if name in given]
    request = Request(data, given)
    wording = Wording(request, inspect.signature(assess).parameters)
    scratch = Path(tempfile.mkdtemp(prefix="loxo-")) if out is None else None
    folder = scratch / "assessment" if scratch else Path(out or "").expanduser().absolute()
    try:
        events = _run(request, folder, flags, Progress() if progress else None)
        if events["question"]:
            raise wording.question(events["question"][-1])
        if events["error"]:
            error = events["error"][-1]
            if scratch and scratch.name in error["message"]:
                # The message sends the user there, for the chains' logs.
                scratch = None
            raise wording.error(error, events["diagnostic"])
        names = [request.arguments.get("by", ""), *request.arguments.get("factors", [])]
        answer = wording.explained(events["answer"][-1]["text"])
        result: Assessment[Frame] = Assessment(folder, answer, request.library, names)
    except BaseException:
        if scratch:
            shutil.rmtree(scratch, ignore_errors=True)
        raise
    if scratch:
        weakref.finalize(result, shutil.rmtree, scratch, ignore_errors=True)
    # `warnings.warn` shows a warning once for each line, and so would be silent on a second run.
    caller = sys._getframe(1)
    place, module = (caller.f_code.co_filename, caller.f_lineno), caller.f_globals.get("__name__")
    for warning in wording.warnings(result.summary):
        warnings.warn_explicit(warning, type(warning), *place, module=module or "<unknown>")
    return result


def _run(
    request: Request, folder: Path, flags: list[str], progress: Progress | None
) -> Mapping[str, list[Event]]:
    events: defaultdict[str, list[Event]] = defaultdict(list)

    def observe(event: Event) -> None:
        if progress:
            progress.show(event)
        if event["event"] != "progress":
            events[event["event"]].append(event)

    try:
        _process.run(request.body | {"out": str(folder)}, flags, observe)
    finally:
        if progress:
            progress.clear()
    return events
