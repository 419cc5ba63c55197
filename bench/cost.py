"""What a command costs."""

import subprocess
import sys
import tempfile
from collections.abc import Container
from dataclasses import dataclass
from pathlib import Path

Word = str | int | Path


@dataclass
class Cost:
    wall: float
    cpu: float
    megabytes: float


def measure(*command: Word, statuses: Container[int] = (0,)) -> Cost:
    """The cost of a whole command. CPU time includes its children; memory is the largest's."""
    # GNU time stands between, as a child of ours would start with our own peak memory.
    with tempfile.NamedTemporaryFile("r") as usage:
        timed = ["time", "--quiet", "--format=%e %U %S %M", f"--output={usage.name}"]
        run = subprocess.run([*timed, *map(str, command)], capture_output=True, text=True)
        if run.returncode not in statuses:
            sys.exit(f"{command} failed:\n{run.stderr}")
        wall, user, system, kilobytes = map(float, usage.read().split())
    return Cost(wall, user + system, kilobytes / 1024)
