"""The terms of each crate in the program, and the licence files that it ships."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from . import CHECKOUT, PackingError
from .target import Target

LICENCE = re.compile(r"(licen[cs]e|copying|notice).*|unlicense|copyright", re.IGNORECASE)


def add(target: Target, root: Path) -> None:
    folder = root / "licenses/crates"
    folder.mkdir(parents=True)
    registry = Path(os.environ.get("CARGO_HOME") or Path.home() / ".cargo") / "registry/src"
    index = []
    for name, version, terms, repository in _crates(target):
        index.append(f"{name} v{version}: {terms} {repository}\n")
        sources = next(registry.glob(f"*/{name}-{version}"), None)
        if sources is None:
            raise PackingError(f"{name} {version} is not in {registry}; run `cargo fetch`")
        for depth in ["*", "*/*", "*/*/*"]:
            for path in sources.glob(depth):
                if LICENCE.fullmatch(path.name) and path.is_file():
                    copy = folder / path.relative_to(sources.parent)
                    copy.parent.mkdir(parents=True, exist_ok=True)
                    shutil.copyfile(path, copy)
    (folder / "INDEX.txt").write_text("".join(index), "utf-8")


def _crates(target: Target) -> list[tuple[str, str, str, str]]:
    command = ["cargo", "tree", "--locked", "--package", "loxo", "--target", target.triple]
    command += ["--edges", "normal", "--prefix", "none", "--format", "{p}|{l}|{r}|"]
    tree = subprocess.check_output([*command, "--color", "never"], cwd=CHECKOUT, encoding="utf-8")
    # The workspace's own crates have a path after the version, and so do not match.
    line = r"^(\S+) v(\S+)(?: \(proc-macro\))?\|(.*)\|(.*)\|"
    return sorted(set(re.findall(line, tree, re.MULTILINE)))
