"""What `assess` returns."""

import html
import json
import os
import re
import shutil
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, Protocol, cast

from . import _tables
from ._problems import InputError, LoxoError

SMALL_FILES = ["summary.json", "report.html", "files.json"]


class DataFrame(Protocol):
    """That of pandas or of polars, neither of which need be installed."""

    @property
    def columns(self) -> Any: ...
    @property
    def shape(self) -> tuple[int, int]: ...


if TYPE_CHECKING:
    from typing_extensions import TypeVar

    Frame = TypeVar("Frame", bound=DataFrame, default=Any)
else:
    from typing import TypeVar

    Frame = TypeVar("Frame", bound=DataFrame)


class Assessment(Generic[Frame]):
    """The result of `assess`. It prints as the short answer, and a notebook shows its report.

    Tables are the kind of frame that was given. After a path they are pandas' if that is
    installed, and otherwise polars'. Each use makes a new frame, which is yours to change.
    """

    def __init__(
        self, folder: Path, answer: str, library: str | None, names: Collection[str]
    ) -> None:
        self._folder, self._answer, self._library, self._names = folder, answer, library, names
        # Read now, because a later call with the same `out` replaces the folder.
        small = [*folder.glob("*.csv"), *(folder / name for name in SMALL_FILES)]
        self._files = {path.name: path.read_bytes() for path in small}
        self._has_draws = (folder / "draws.parquet").exists()

    @property
    def summary(self) -> dict[str, Any]:
        """All of `summary.json`, with every warning and note under `ranked_diagnostics`."""
        return dict(json.loads(self._files["summary.json"]))

    @property
    def converged(self) -> bool:
        """Whether every fit met the convergence rules. If not, its numbers are not to be quoted."""
        return bool(self.summary["diagnostics"]["converged"])

    @property
    def listing(self) -> Frame:
        """The proposed category, code and rationale of each species or group, or its `error`."""
        return self.table("listing")

    @property
    def criteria(self) -> Frame:
        """Each criterion with its probabilities, or the reason why it was not assessed."""
        return self.table("criteria")

    @property
    def estimates(self) -> Frame:
        """Each quantity and parameter. A `reduction` of 0.3 is a fall of 30%."""
        table = _tables.from_records(self.summary["estimates"])
        return cast(Frame, _tables.frame(table, self._library))

    @property
    def totals(self) -> Frame:
        """Each year's total, with its 95% interval."""
        return self.table("totals")

    @property
    def sites(self) -> Frame:
        """Each site's trend and numbers."""
        return self.table("sites")

    @property
    def surveys(self) -> Frame:
        """The surveys that were fitted."""
        return self.table("surveys")

    @property
    def audit(self) -> Frame:
        """What became of each row. The headings count as `row` 1, so a frame's first row is 2."""
        return self.table("audit")

    @property
    def draws(self) -> Frame:
        """A row for each draw, with `.chain`, `.iteration` and `.draw`. pandas needs pyarrow."""
        if not self._has_draws:
            raise LoxoError(
                "this result has no draws: a pattern makes none, and those of a list are in "
                "species/NAME/draws.parquet of its folder; or assess one species, with where="
            )
        contents = (self.folder / "draws.parquet").read_bytes()
        return cast(Frame, _tables.from_parquet(contents, self._library))

    @property
    def folder(self) -> Path:
        """The result folder. Unless you gave `out`, it is deleted with this object."""
        try:
            is_same = (self._folder / "files.json").read_bytes() == self._files["files.json"]
        except OSError:
            is_same = False
        if not is_same:
            raise LoxoError(
                f"{self._folder} no longer holds this result; assess again, with an out= of its own"
            )
        return self._folder

    def table(self, name: str) -> Frame:
        """Any CSV file of the result folder, such as `predictions` or `by_year`."""
        contents = self._files.get(f"{name}.csv")
        if contents is None:
            known = sorted(file[:-4] for file in self._files if file.endswith(".csv"))
            raise InputError(f"this result has no table {name!r}; it has {', '.join(known)}")
        return cast(Frame, _tables.frame(_tables.from_csv(contents, self._names), self._library))

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Copies the result folder, with its report and the files for IUCN, to a new folder."""
        source, target = self.folder, Path(folder).expanduser()
        if target.exists() and (target.is_file() or any(target.iterdir())):
            raise FileExistsError(f"{target} is in use; name a new or empty folder")
        shutil.copytree(source, target, dirs_exist_ok=True)
        return target

    def __repr__(self) -> str:
        return self._answer

    def _repr_html_(self) -> str:
        page = self._files["report.html"].decode("utf-8")
        # Without this, a link to a section would load the notebook's own address in the frame.
        page = page.replace("<head>", '<head><base href="about:srcdoc">', 1)
        # A list's other pages are files, which the frame cannot reach.
        page = re.sub(r'<a href="species/[^"]*"', "<a", page)
        # The text is for viewers that strip frames out.
        return (
            f'<iframe title="loxo report" sandbox="allow-scripts" srcdoc="{html.escape(page)}" '
            'style="width:100%;height:720px;border:1px solid #ccc;background:#fff"></iframe>'
            f"<details><summary>As text</summary><pre>{html.escape(self._answer)}</pre></details>"
        )
