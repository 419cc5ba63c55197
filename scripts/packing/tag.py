"""The wheel's platform tag, which must be true of every binary in it."""

import re
from pathlib import Path

from . import PackingError
from .binary import needs
from .target import Target

# The libraries that every machine of a kind has. Windows has too many to list, so there the
# runtimes of its two compilers are ruled out.
ALWAYS_THERE = {
    "Linux": r"(lib(c|m|dl|rt|util|pthread|gcc_s)|ld-linux-[\w-]+)\.so\.\d",
    "Darwin": r"/(usr/lib|System/Library)/.*",
    "Windows": r"(?i)(?!lib|vcruntime|msvcp).*",
}


def platform_tag(target: Target, binaries: list[Path]) -> str:
    """Also refuses a binary for another machine, or one that needs a library that is not packed."""
    oldest = (0, 0)
    for path in binaries:
        found = needs(path)
        if (found.system, found.processor) != (target.system, target.processor):
            raise PackingError(
                f"{path.name} is for {found.system} on {found.processor or 'another processor'}, "
                f"not {target.triple}; give the --target that it was built for"
            )
        for library in found.libraries:
            if not re.fullmatch(ALWAYS_THERE[target.system], library):
                raise PackingError(
                    f"{path.name} needs {library}, which users may not have; link it statically "
                    "(for MSVC's runtime, set RUSTFLAGS='-C target-feature=+crt-static')"
                )
        oldest = max(oldest, found.oldest)
    major, minor = oldest
    if target.system == "Linux":
        return f"manylinux_{major}_{minor}_{target.processor}"
    if target.system == "Darwin":
        # From macOS 11 on, pip knows only whole versions.
        if major >= 11 and minor > 0:
            major, minor = major + 1, 0
        return f"macosx_{major}_{minor}_{target.processor.replace('aarch64', 'arm64')}"
    return "win_amd64"
