"""The wheel: the Python package, with the program and its engine in `loxo/_bin`."""

import base64
import csv
import hashlib
import io
import stat
import tomllib
import zipfile
from pathlib import Path

from . import CHECKOUT

PACKAGE = CHECKOUT / "bindings/python"


def write(version: str, tag: str, binaries: list[Path], root: Path, folder: Path) -> Path:
    # Cargo's 1.0.0-rc.1 is Python's 1.0.0rc1.
    release, _, candidate = version.partition("-")
    version = release + candidate.replace(".", "")
    info = f"loxo-{version}.dist-info"
    sources = [*sorted(PACKAGE.glob("loxo/*.py")), PACKAGE / "loxo/py.typed"]
    files = {f"loxo/{path.name}": path.read_bytes() for path in sources}
    files |= {f"loxo/_bin/{path.name}": path.read_bytes() for path in binaries}
    files[f"{info}/licenses/LICENSE-MIT"] = (root / "LICENSE-MIT").read_bytes()
    for path in sorted((root / "licenses").rglob("*")):
        if path.is_file():
            files[f"{info}/{path.relative_to(root).as_posix()}"] = path.read_bytes()
    files[f"{info}/METADATA"] = _metadata(version).encode()
    files[f"{info}/WHEEL"] = (
        f"Wheel-Version: 1.0\nGenerator: loxo\nRoot-Is-Purelib: false\nTag: py3-none-{tag}\n"
    ).encode()
    files[f"{info}/entry_points.txt"] = b"[console_scripts]\nloxo = loxo._command:main\n"
    files[f"{info}/RECORD"] = _record(files, f"{info}/RECORD").encode()

    wheel = folder / f"loxo-{version}-py3-none-{tag}.whl"
    with zipfile.ZipFile(wheel, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            mode = 0o755 if name.startswith("loxo/_bin/") else 0o644
            entry.external_attr = (stat.S_IFREG | mode) << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return wheel


def _metadata(version: str) -> str:
    crate = tomllib.loads((CHECKOUT / "crates/loxo/Cargo.toml").read_text("utf-8"))
    fields = [
        "Metadata-Version: 2.1",
        "Name: loxo",
        f"Version: {version}",
        f"Summary: {crate['package']['description']}",
        "License: MIT; the engine and the crates in the program have their own, under licenses/",
        "Classifier: Typing :: Typed",
        "Requires-Python: >=3.10",
        "Description-Content-Type: text/markdown",
    ]
    return "\n".join(fields) + "\n\n" + (PACKAGE / "README.md").read_text("utf-8")


def _record(files: dict[str, bytes], own_name: str) -> str:
    text = io.StringIO()
    rows = csv.writer(text, lineterminator="\n")
    for name, data in files.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=").decode()
        rows.writerow([name, f"sha256={digest}", len(data)])
    rows.writerow([own_name, "", ""])
    return text.getvalue()
