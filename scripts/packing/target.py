"""The kinds of machine that loxo is packed for, which are those that stanli has a wheel for."""

import platform
from dataclasses import dataclass

from . import PackingError


@dataclass(frozen=True)
class Target:
    triple: str
    system: str
    processor: str
    stanli_tag: str

    @property
    def program(self) -> str:
        return "loxo.exe" if self.system == "Windows" else "loxo"

    @property
    def engine_files(self) -> list[str]:
        # On Windows the Stan compiler is not in the library.
        return {
            "Linux": ["libstanli.so"],
            "Darwin": ["libstanli.dylib"],
            "Windows": ["stanli.dll", "stanli-compile.exe"],
        }[self.system]

    @property
    def runs_here(self) -> bool:
        machine = platform.machine().lower()
        processor = {"amd64": "x86_64", "arm64": "aarch64"}.get(machine, machine)
        return (platform.system(), processor) == (self.system, self.processor)


TARGETS = [
    Target("x86_64-unknown-linux-gnu", "Linux", "x86_64", "manylinux_2_28_x86_64"),
    Target("aarch64-unknown-linux-gnu", "Linux", "aarch64", "manylinux_2_28_aarch64"),
    Target("x86_64-apple-darwin", "Darwin", "x86_64", "macosx_10_15_x86_64"),
    Target("aarch64-apple-darwin", "Darwin", "aarch64", "macosx_11_0_arm64"),
    Target("x86_64-pc-windows-gnu", "Windows", "x86_64", "win_amd64"),
    Target("x86_64-pc-windows-msvc", "Windows", "x86_64", "win_amd64"),
]


def find(triple: str) -> Target:
    for target in TARGETS:
        if target.triple == triple:
            return target
    known = ", ".join(target.triple for target in TARGETS)
    raise PackingError(f"there is no engine for {triple}; give --target one of {known}")
