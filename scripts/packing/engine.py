"""The embedded engine's files, from stanli's wheel."""

import hashlib
import re
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from . import CHECKOUT, PackingError
from .target import Target

# The version and the hashes are pinned there, and only there.
SAMPLER = CHECKOUT / "crates/loxo-sampler/src"


def add(target: Target, root: Path) -> None:
    """Puts the engine in `root`, where loxo looks first, and its licences in `licenses/stanli`."""
    source = "\n".join(path.read_text("utf-8") for path in SAMPLER.rglob("*.rs"))
    (version,) = re.findall(r'const STANLI_VERSION: &str = "(.+)";', source)
    with tempfile.TemporaryDirectory() as folder:
        pip = [sys.executable, "-m", "pip", "download", "--quiet", "--disable-pip-version-check"]
        only = ["--no-deps", "--only-binary=:all:", "--platform", target.stanli_tag]
        subprocess.run([*pip, *only, "--dest", folder, f"stanli=={version}"], check=True)
        (wheel,) = Path(folder).iterdir()
        found = hashlib.sha256(wheel.read_bytes()).hexdigest()
        if f'"{found}"' not in source:
            raise PackingError(
                f"{wheel.name} has the sha256 {found}, which is not pinned in "
                f"{SAMPLER.relative_to(CHECKOUT)}; check which index pip uses"
            )
        licences = root / "licenses/stanli"
        licences.mkdir(parents=True)
        with zipfile.ZipFile(wheel) as archive:
            for name in target.engine_files:
                (root / name).write_bytes(archive.read(f"stanli/_bin/{name}"))
            for name in ["LICENSE", "THIRD_PARTY_LICENSES.md"]:
                (licences / name).write_bytes(archive.read(f"stanli/{name}"))
