"""The archive, which runs with no Rust, Python, compiler or network."""

import shutil
import subprocess
import tarfile
import zipfile
from pathlib import Path

from . import CHECKOUT
from .target import Target

COMPLETIONS = {"bash": "loxo.bash", "zsh": "_loxo", "fish": "loxo.fish"}


def add_guides(target: Target, root: Path) -> None:
    # The R package is all source, so it installs from here as it does from a clone.
    for name in ["docs", "results", "bindings/r"]:
        shutil.copytree(CHECKOUT / name, root / name)
    (root / "bindings/python").mkdir()
    for name in ["README.md", "bindings/python/README.md"]:
        shutil.copyfile(CHECKOUT / name, root / name)
    if target.system == "Windows":
        # cmd.exe can miss a label in a file without CRLF.
        script = Path(__file__).with_name("start.cmd").read_text("ascii")
        (root / "Start loxo.cmd").write_text(script, "ascii", newline="\r\n")
    elif target.runs_here:
        program = root / target.program
        for name in ["man1", "completions"]:
            (root / name).mkdir()
        subprocess.run([program, "man", root / "man1"], check=True, stdout=subprocess.DEVNULL)
        for shell, name in COMPLETIONS.items():
            script = subprocess.check_output([program, "completions", shell], encoding="utf-8")
            (root / "completions" / name).write_text(script, "utf-8")
    else:
        print("The program cannot run here, so man pages and completions are left out.")


def write(target: Target, root: Path, folder: Path) -> Path:
    if target.system == "Windows":
        path = folder / f"{root.name}.zip"
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
            for file in sorted(root.rglob("*")):
                archive.write(file, file.relative_to(root.parent))
        return path

    def for_anyone(entry: tarfile.TarInfo) -> tarfile.TarInfo:
        entry.uid, entry.gid, entry.uname, entry.gname = 0, 0, "", ""
        runs = entry.isdir() or entry.name == f"{root.name}/{target.program}"
        entry.mode = 0o755 if runs else 0o644
        return entry

    path = folder / f"{root.name}.tar.gz"
    with tarfile.open(path, "w:gz", compresslevel=6) as tar:
        tar.add(root, root.name, filter=for_anyone)
    return path
