"""Unpacks the Windows zip and uses it under Wine, as `.ci/windows run` does.

Usage: try_windows.py ZIP LINUX_PROGRAM [CHECK...]

The checks are the functions in CHECKS, and all of them by default. All the counts are simulated.
"""

import csv
import hashlib
import json
import math
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import urllib.parse
import urllib.request
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from wine import Family, run, started, wait_for, windows_path

CHECKOUT = Path(__file__).resolve().parent.parent
COUNTS = "Comptages d'été.csv"
ASSESS = ["assess", COUNTS, "--generation-length", "10"]
QUICK = ["fit", COUNTS, "--model", "log-linear"]
ENDLESS = [*ASSESS, "--warmup", "1000000", "--jobs", "2"]
# Two right answers differ by more in one comparison out of 16,000.
MOST_STANDARD_ERRORS = 4
DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


@dataclass
class Desk:
    """The unpacked zip, and a folder of the user's that has the example's counts."""

    unpacked: Path
    folder: Path
    linux: Path

    @property
    def program(self) -> str:
        return windows_path(self.unpacked / "loxo.exe")

    def loxo(self, *words: str, status: int = 0, **variables: str) -> str:
        said = run([self.program, *words], self.folder, status, **variables)
        assert "\\\\?\\" not in said, said
        return said


def read_json(path: Path) -> Any:
    return json.loads(path.read_text("utf-8"))


def check_whole(result: Path) -> None:
    """Every file is listed by a portable name, with its hash, and no work is left beside them."""
    files = [path for path in result.rglob("*") if path.is_file() and path != result / "files.json"]
    found = {
        path.relative_to(result).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in files
    }
    assert found == read_json(result / "files.json")["files"]
    assert not result.with_name(f".{result.name}.loxo-work").exists()


def differences(ours: Any, theirs: Any) -> dict[str, float]:
    """Of each median and each category's probability, in Monte Carlo standard errors."""

    def scaled(first: float, second: float, error: float) -> float:
        return 0 if first == second else abs(first - second) / error if error else math.inf

    found = {}
    for one, other in zip(ours["estimates"], theirs["estimates"], strict=True):
        assert one["quantity"] == other["quantity"]
        error = math.hypot(one["mcse_median"] or 0, other["mcse_median"] or 0)
        found[one["quantity"]] = scaled(one["median"], other["median"], error)
    for one, other in zip(ours["red_list"], theirs["red_list"], strict=True):
        assert (one["basis"], one["category"]) == (other["basis"], other["category"])
        estimates = ours["estimates"] + theirs["estimates"]
        sizes = [each["ess_bulk"] for each in estimates if each["quantity"] == one["basis"]]
        pooled = (one["probability"] + other["probability"]) / 2
        error = math.sqrt(pooled * (1 - pooled) * sum(1 / size for size in sizes))
        found[f"P({one['category']})"] = scaled(one["probability"], other["probability"], error)
    return found


def assess(desk: Desk) -> None:
    """It agrees with Linux, each reads the other's folder, and a rerun keeps the user's file."""
    linux = [str(desk.linux), *ASSESS, "--engine", "embedded", "--out", "linux"]
    subprocess.run(linux, cwd=desk.folder, check=True, capture_output=True)
    result = desk.folder / "Résultats 2026"
    desk.loxo(*ASSESS, "--out", result.name)
    check_whole(result)
    ours, theirs = (read_json(one / "summary.json") for one in [result, desk.folder / "linux"])
    for name in ["model.stan", "surveys.csv"]:
        assert (result / name).read_bytes() == (desk.folder / "linux" / name).read_bytes(), name
    found = differences(ours, theirs)
    worst = max(found, key=found.__getitem__)
    print(f"  {len(found)} figures; the furthest from Linux's is {worst}, at {found[worst]:.2f} SE")
    assert found[worst] <= MOST_STANDARD_ERRORS, found
    assert {"reduction", "P(EN)"} <= found.keys()
    assert ours["listing"][0]["category"] == theirs["listing"][0]["category"]

    desk.loxo("compare", result.name, "linux", "--out", "côte à côte")
    page = "".join(one.read_text("utf-8") for one in (desk.folder / "côte à côte").glob("*.html"))
    assert 'href="../linux/report.html"' in page.replace("&#x2f;", "/")
    desk.loxo("report", "linux")
    subprocess.run([desk.linux, "report", result], check=True, capture_output=True)

    # The recorded command, typed at the Command Prompt.
    (result / "notes.txt").write_text("mine")
    (result / "summary.json").unlink()
    command = read_json(result / "record.json")["command"]
    (desk.folder / "again.cmd").write_text("@%TYPED%\r\n")
    run(
        ["cmd", "/c", "again.cmd"], desk.folder, TYPED=command, WINEPATH=windows_path(desk.unpacked)
    )
    assert read_json(result / "summary.json")["estimates"] == ours["estimates"]
    assert (result / "notes.txt").read_text() == "mine"


def species(desk: Desk) -> None:
    """Each awkward name gets its own result, in a folder too deep for a process to start in."""
    rates = {"CON": -0.06, "a:b": -0.04, "A/B": -0.02, "nul.": 0.0, "λύκος": 0.02, "Λύκοσ!": 0.04}
    rows = ["species,site,year,count"]
    for name, rate in rates.items():
        for step in range(16):
            count = round(5000 * math.exp(rate * step + 0.03 * math.sin(7 * step * step)))
            rows.append(f"{name},Île,{2005 + step},{count}")
    (desk.folder / "espèces.csv").write_text("\n".join(rows), "utf-8")
    result = desk.folder / ("Dossier très profond " * 6).strip() / "liste"
    out = windows_path(result)
    desk.loxo("assess", "espèces.csv", "--generation-length", "5", "--out", out)
    check_whole(result)

    page = (result / "report.html").read_text("utf-8").replace("&#x2f;", "/")
    folders = list((result / "species").iterdir())
    assert len({folder.name.upper() for folder in folders}) == len(rates), folders
    for folder in folders:
        assert not DEVICE.fullmatch(folder.name) and re.fullmatch(r"[\w-]+", folder.name), folder
        assert f"species/{urllib.parse.quote(folder.name)}/report.html" in page
        estimates = read_json(folder / "summary.json")["estimates"]
        reduction = next(one for one in estimates if one["quantity"] == "reduction")
        truth = 1 - math.exp(15 * rates[reduction["group"]])
        assert reduction["q025"] < truth < reduction["q975"], (truth, reduction)


def mistakes(desk: Desk) -> None:
    """Names that Windows cannot hold, and a broken engine, are refused with a remedy."""
    for name in ["NUL", "out\\a:b", "out."]:
        assert "choose another --out" in desk.loxo(*ASSESS, "--out", name, status=2)
    entries = [f'[[fit]]\nname = "{name}"\ndata = "{COUNTS}"\n' for name in ["con", "Ab", "aB"]]
    (desk.folder / "loxo.toml").write_text("".join(entries), "utf-8")
    said = desk.loxo("run", status=2)
    assert "for a device" in said and '"aB" is taken' in said, said

    shutil.copy(desk.unpacked / "stanli.dll", desk.folder)
    said = desk.loxo(*ASSESS, status=2, LOXO_STANLI="stanli.dll")
    assert "needs stanli-compile.exe beside it" in said, said

    desk.loxo("models", "new", "mine", "--templates", "modèles")
    template = desk.folder / "modèles/mine.stan.jinja"
    faulty = template.read_text("utf-8").replace("extra_priors %}", "extra_priors %}\nnot Stan")
    template.write_text(faulty, "utf-8", newline="\r\n")
    said = desk.loxo("fit", COUNTS, "--model=mine", "--templates=modèles", "--out=a", status=2)
    assert "the Stan program has a fault" in said and "not Stan" in said, said


def check_no_child(family: Family) -> None:
    wait_for("every child to die", lambda: not family.members("loxo.exe"), seconds=60)


def batch(desk: Desk) -> None:
    """One that is killed and rerun gives the numbers of one that is left alone."""
    text = f'jobs = 1\n[[fit]]\nname = "Forêt sèche"\ndata = "../{COUNTS}"\nseed = [1, 2]\n'
    text += 'model = "log-linear"\ngeneration-length = 5\nchains = 3\n'
    for name in ["entier", "tué net"]:
        (desk.folder / name).mkdir()
        (desk.folder / name / "loxo.toml").write_text(text, "utf-8", newline="\r\n")
    whole, killed = (desk.folder / name / "results" for name in ["entier", "tué net"])
    desk.loxo("run", "entier")
    with started([desk.program, "run", "tué net"], desk.folder) as family:
        family.wait_for("a finished chain", lambda: any(killed.rglob("finished-*.csv")))
        # As a rule this one is still being started, which is the hardest moment.
        family.wait_for("the next chain", family.chains)
        family.parent.kill()
        check_no_child(family)
    assert "Reusing" in desk.loxo("run", "tué net")
    results = [one.parent.name for one in whole.glob("*/draws.parquet")]
    assert len(results) == 2
    for name in ["summary.csv", *(f"{result}/draws.parquet" for result in results)]:
        assert (whole / name).read_bytes() == (killed / name).read_bytes(), name
    with (killed / "summary.csv").open(encoding="utf-8-sig") as table:
        assert {row["state"] for row in csv.DictReader(table)} == {"ok"}

    # A new title moves the results into the history, with no sampling.
    (desk.folder / "tué net/loxo.toml").write_text(text + 'title = "Été"\n', "utf-8")
    assert "stored draws" in desk.loxo("run", "tué net")
    for result in results:
        check_whole(killed / result)
        check_whole(killed / "history" / result / "1")
    run([desk.program, "prune"], desk.folder / "tué net")
    assert not any((killed / "history").iterdir())


def cancel(desk: Desk) -> None:
    """Ctrl-C leaves no chain and no folder. Until then a second run is kept out."""
    with started([desk.program, *ENDLESS, "--out", "annulé"], desk.folder) as family:
        family.wait_for("two chains", lambda: len(family.chains()) == 2)
        assert "another run" in desk.loxo(*ASSESS, "--out", "ANNULÉ", status=2)
        # Wine turns this into Ctrl-C.
        family.parent.send_signal(signal.SIGINT)
        assert family.parent.wait(60) == 130, family.said()
        check_no_child(family)
    assert not list(desk.folder.glob("*annulé*"))


def in_use(desk: Desk) -> None:
    """A result that another program holds stays whole, and no chain is lost by it."""
    result = desk.folder / "occupé"
    desk.loxo(*QUICK, "--out", result.name, "--title", "First")
    # Wine moves a folder with open files, but not one that a process is working in.
    with started([desk.program, "ui", "--no-open"], result) as holder:
        holder.wait_for("its address", lambda: "http://" in holder.said())
        assert "close it" in desk.loxo(*QUICK, "--out", result.name, "--title", "Second", status=1)
    holder.log.unlink()
    assert "First" in (result / "report.html").read_text("utf-8")
    assert "Reusing" in desk.loxo(*QUICK, "--out", result.name, "--title", "Second")
    assert "Second" in (result / "report.html").read_text("utf-8")
    check_whole(result)


def kill(desk: Desk) -> None:
    """No chain outlives a parent that is killed outright."""
    with started([desk.program, *ENDLESS, "--out", "tué"], desk.folder) as family:
        family.wait_for("two chains", lambda: len(list(desk.folder.rglob("chain-*.csv"))) == 2)
        # Frozen, they cannot end by noticing a closed pipe, so only their Job Objects end them.
        first, second = family.chains()
        os.kill(first, signal.SIGSTOP)
        os.kill(second, signal.SIGSTOP)
        family.parent.kill()
        check_no_child(family)
    assert not (desk.folder / "tué").exists()


def ui(desk: Desk) -> None:
    """The launcher opens the page in a browser, and the whole journey works there."""
    opened, browser = desk.folder / "opened", desk.unpacked.parent.parent / "browser"
    browser.write_text('#!/bin/sh\necho "$1" >"$OPENED"\n')
    browser.chmod(0o755)
    key = r"HKCU\Software\Wine\WineBrowser"
    run(["reg", "add", key, "/v", "Browsers", "/d", str(browser), "/f"], desk.folder)
    launcher = windows_path(desk.unpacked / "Start loxo.cmd")
    with started(["start", "/b", "/wait", launcher], desk.folder, OPENED=str(opened)) as family:
        family.wait_for("the browser", lambda: opened.exists() and opened.read_text())
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(opened.read_text().strip()) as reply:
            address = reply.url
        journey = CHECKOUT / "crates/loxo/tests/browser/journey.py"
        subprocess.run([sys.executable, "-B", journey, address], check=True)
        (server,) = family.members("loxo.exe")
        os.kill(server, signal.SIGINT)
        assert family.parent.wait(60) == 0, family.said()


CHECKS: list[Callable[[Desk], None]] = [assess, species, mistakes, batch, cancel, in_use, kill, ui]


def main(archive: str, linux: str, *names: str) -> None:
    checks = {check.__name__: check for check in CHECKS}
    if unknown := set(names) - checks.keys():
        sys.exit(f"There is no check {unknown.pop()}; choose from {', '.join(checks)}")
    # A shell starts a background job with interrupts ignored, and Wine would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with tempfile.TemporaryDirectory() as scratch:
        with zipfile.ZipFile(archive) as zipped:
            zipped.extractall(Path(scratch, "Téléchargements (2) 象"))
        (unpacked,) = Path(scratch, "Téléchargements (2) 象").iterdir()
        for name in names or checks:
            print(f"{name}: {checks[name].__doc__}", flush=True)
            folder, start = Path(scratch, "José Müller", name), time.monotonic()
            folder.mkdir(parents=True)
            shutil.copy(CHECKOUT / "data/example.csv", folder / COUNTS)
            checks[name](Desk(unpacked, folder, Path(linux).resolve()))
            print(f"  passed in {time.monotonic() - start:.0f} s", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
