"""One run of `loxo api`. However this ends, the program and its chains have ended too."""

import contextlib
import json
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping
from typing import Any

from ._command import CANNOT_START, PROGRAM
from ._problems import LoxoError

SECONDS_TO_STOP = 5
# Any other status is a crash.
ORDERLY = (0, 1, 2, 3, 130)

if sys.platform == "win32":
    # A notebook's kernel may have no console, and Windows would then open one.
    CREATION_FLAGS = subprocess.CREATE_NO_WINDOW
else:
    CREATION_FLAGS = 0


def run(
    request: Mapping[str, Any], flags: list[str], observe: Callable[[dict[str, Any]], None]
) -> None:
    """Returns once `observe` has seen a summary or an error."""
    # ASCII, so that no code page comes into it.
    encoded = json.dumps(request, allow_nan=False, separators=(",", ":")).encode("ascii")
    last = None
    # A pipe that nobody reads would fill, and stop the program.
    with tempfile.TemporaryFile() as stderr:
        try:
            process = subprocess.Popen(
                [PROGRAM, "api", *flags],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=stderr,
                creationflags=CREATION_FLAGS,
            )
        except OSError as error:
            raise LoxoError(CANNOT_START.format(PROGRAM, error.strerror)) from error
        try:
            assert process.stdin and process.stdout
            # If it stops reading, it says why.
            with contextlib.suppress(OSError), process.stdin:
                process.stdin.write(encoded)
            for line in process.stdout:
                # Only a program that was killed leaves half a line.
                if line.endswith(b"\n"):
                    event = json.loads(line)
                    last = event["event"]
                    observe(event)
            status = process.wait()
        finally:
            _stop(process)
        if last not in ("summary", "error") or status not in ORDERLY:
            stderr.seek(0)
            said = stderr.read().decode("utf-8", "replace").strip().removeprefix("error: ")
            how = f"signal {-status}" if status < 0 else f"status {status}"
            said = said.partition("\n\nFor more information")[0]
            message = said or f"loxo ended with {how}; if memory ran out, try fewer draws or jobs"
            observe({"event": "error", "status": status, "message": message})


def _stop(process: "subprocess.Popen[bytes]") -> None:
    try:
        # Either of these has it stop its chains and clear up. Windows has only the first.
        if process.stdout:
            process.stdout.close()
        if sys.platform != "win32":
            process.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(SECONDS_TO_STOP)
    finally:
        process.kill()
        process.wait()
