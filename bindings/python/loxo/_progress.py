"""How the counts were read, and how far the chains have come, on standard error."""

import shutil
import sys
import time
from typing import Any

from ._wording import printable

SECONDS_BETWEEN_REDRAWS = 0.2


class Progress:
    def __init__(self) -> None:
        self._running: dict[str, dict[int, float]] = {}
        self._width = 0
        self._drawn_at = 0.0
        # A log file cannot redraw a line. A notebook can, though it is no terminal.
        self._redraws = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())

    def show(self, event: dict[str, Any]) -> None:
        if event["event"] == "message":
            self._say(event["text"])
        elif event["event"] == "diagnostic":
            if event["code"] == "data.as-read" and event["group"] is None:
                self._say(event["message"])
        elif event["event"] == "progress" and self._redraws:
            self._advance(event)

    def clear(self) -> None:
        if self._width:
            _write(f"\r{'':{self._width}}\r")
            self._width = 0

    def _say(self, message: str) -> None:
        self.clear()
        _write(printable(message) + "\n")

    def _advance(self, event: dict[str, Any]) -> None:
        chains = self._running.setdefault(event["fit"], {})
        chains[event["chain"]] = event["iteration"] / max(event["total"], 1)
        if event["phase"] in ("finished", "stopped"):
            del chains[event["chain"]]
            if not chains:
                del self._running[event["fit"]]
        if self._running and time.monotonic() - self._drawn_at >= SECONDS_BETWEEN_REDRAWS:
            line = "; ".join(
                f"{fit}: " + ", ".join(f"chain {n} {done:.0%}" for n, done in chains.items())
                for fit, chains in self._running.items()
            )
            line = printable(line)[: shutil.get_terminal_size().columns - 1]
            _write(f"\r{line:{self._width}}")
            self._width, self._drawn_at = len(line), time.monotonic()


def _write(characters: str) -> None:
    # pythonw has no standard error.
    if sys.stderr:
        sys.stderr.write(characters)
        sys.stderr.flush()
