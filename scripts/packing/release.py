"""Writes the archive (.tar.gz, or .zip for Windows) and the wheel, from one build."""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from . import CHECKOUT, PackingError, archive, engine, licences, wheel
from .tag import platform_tag
from .target import Target, find


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/dist", description=__doc__)
    parser.add_argument("--target", metavar="TRIPLE", help="by default, this machine's")
    parser.add_argument("--program", type=Path, metavar="PATH", help="pack this, and build nothing")
    parser.add_argument(
        "--out", type=Path, default=CHECKOUT / "dist", metavar="DIR", help="by default, dist"
    )
    args = parser.parse_args()
    try:
        host = subprocess.check_output(["rustc", "--print", "host-tuple"], text=True).strip()
        target = find(args.target or host)
        for path in pack(target, args.program or build(target, host), args.out):
            print(f"Wrote {path}")
    except (PackingError, OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"error: {error}")


def build(target: Target, host: str) -> Path:
    command = ["cargo", "build", "--locked", "--release", "--package", "loxo"]
    # Naming the host would build all again, in another folder than `cargo build --release` uses.
    if target.triple != host:
        command += ["--target", target.triple]
    command += ["--message-format", "json-render-diagnostics"]
    lines = subprocess.check_output(command, cwd=CHECKOUT).splitlines()
    built = [Path(path) for line in lines if (path := json.loads(line).get("executable"))]
    return next(path for path in built if path.name == target.program)


def pack(target: Target, program: Path, out: Path) -> list[Path]:
    workspace = tomllib.loads((CHECKOUT / "Cargo.toml").read_text("utf-8"))["workspace"]
    version = workspace["package"]["version"]
    out.mkdir(parents=True, exist_ok=True)
    # In `out`, so that a rename publishes each file whole.
    with tempfile.TemporaryDirectory(dir=out, prefix=".") as name:
        scratch = Path(name).resolve()
        root = scratch / f"loxo-{version}-{target.triple}"
        root.mkdir()
        shutil.copyfile(program, root / target.program)
        (root / target.program).chmod(0o755)
        shutil.copyfile(CHECKOUT / "LICENSE-MIT", root / "LICENSE-MIT")
        engine.add(target, root)
        binaries = [root / file for file in [target.program, *target.engine_files]]
        tag = platform_tag(target, binaries)
        if target.runs_here:
            check_version(root / target.program, version)
        licences.add(target, root)
        archive.add_guides(target, root)
        with ThreadPoolExecutor() as pool:
            jobs = [
                pool.submit(archive.write, target, root, scratch),
                pool.submit(wheel.write, version, tag, binaries, root, scratch),
            ]
        written = [job.result() for job in jobs]
        return [path.replace(out / path.name) for path in written]


def check_version(program: Path, version: str) -> None:
    said = subprocess.check_output([program, "--version"], text=True).strip()
    if said.split()[:2] != ["loxo", version]:
        raise PackingError(f"the program is {said!r}, and this is loxo {version}; build it again")
