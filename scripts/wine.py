"""Runs Windows programs under Wine, and finds the processes that they start."""

import os
import signal
import subprocess
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

PATIENCE = 600
# Every process that a command starts inherits this variable, by which it is known for ours.
MARK = "LOXO_TEST_FAMILY"


def windows_path(path: Path) -> str:
    return "Z:" + str(path).replace("/", "\\")


def wait_for(what: str, is_so: Callable[[], object], seconds: float = PATIENCE) -> None:
    deadline = time.monotonic() + seconds
    while not is_so():
        assert time.monotonic() < deadline, f"waited {seconds} s for {what}"
        time.sleep(0.02)


@dataclass
class Family:
    """A running command, with all that it has started."""

    parent: subprocess.Popen[bytes]
    mark: str
    log: Path

    def members(self, word: str) -> list[int]:
        """The live ones that have `word` in their command line."""
        found = []
        for process in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                is_ours = f"{MARK}={self.mark}".encode() in (process / "environ").read_bytes()
                if is_ours and word.encode() in (process / "cmdline").read_bytes():
                    found.append(int(process.name))
        return found

    def chains(self) -> list[int]:
        return self.members("method=sample")

    def said(self) -> str:
        return self.log.read_text("utf-8", "replace")

    def wait_for(self, what: str, is_so: Callable[[], object]) -> None:
        wait_for(what, lambda: is_so() or self.parent.poll() is not None)
        assert self.parent.poll() is None, f"it ended before {what}:\n{self.said()}"


@contextmanager
def started(words: list[str], folder: Path, **variables: str) -> Iterator[Family]:
    mark = uuid.uuid4().hex
    log = folder / f"{mark}.log"
    # None of this machine's settings may lead to an engine or a cache.
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("LOXO_", "XDG_CACHE"))}
    with log.open("wb") as file:
        parent = subprocess.Popen(
            ["wine", *words],
            cwd=folder,
            env=inherited | variables | {MARK: mark},
            stdin=subprocess.DEVNULL,
            stdout=file,
            stderr=file,
        )
    family = Family(parent, mark, log)
    try:
        yield family
    finally:
        parent.kill()
        parent.wait()
        for member in family.members("loxo.exe"):
            with suppress(ProcessLookupError):
                os.kill(member, signal.SIGKILL)


def run(words: list[str], folder: Path, status: int = 0, **variables: str) -> str:
    """What a command printed, which must end with `status`."""
    with started(words, folder, **variables) as family:
        found = family.parent.wait(PATIENCE)
        assert found == status, f"{words} ended with {found}:\n{family.said()}"
        return family.said()
