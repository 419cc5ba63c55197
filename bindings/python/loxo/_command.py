"""The `loxo` command, which hands over to the program that the wheel holds."""

import os
import signal
import subprocess
import sys
from pathlib import Path
from typing import NoReturn

# The engine's library is in the same folder, where the program looks for it.
PROGRAM = Path(__file__).absolute().parent / "_bin" / ("loxo.exe" if os.name == "nt" else "loxo")
CANNOT_START = "cannot start {}: {}; install the wheel for this kind of machine again"


def main() -> NoReturn:
    try:
        if sys.platform == "win32":
            # Windows has no exec. The console sends Ctrl-C to both, and the program answers it.
            for number in (signal.SIGINT, signal.SIGBREAK):
                signal.signal(number, lambda *_: None)
            status = subprocess.call([PROGRAM, *sys.argv[1:]])
            # A crash has a status above 2^31, which sys.exit takes only as a signed number.
            sys.exit(status - 2**32 if status >= 2**31 else status)
        else:
            # Python ignores these, and the program would inherit that.
            for number in (signal.SIGPIPE, signal.SIGXFSZ):
                signal.signal(number, signal.SIG_DFL)
            os.execv(PROGRAM, ["loxo", *sys.argv[1:]])
    except OSError as error:
        sys.exit("error: " + CANNOT_START.format(PROGRAM, error.strerror))
