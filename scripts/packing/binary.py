"""What an executable or a shared library asks of a machine, read from its own headers."""

import re
import struct
from dataclasses import dataclass
from pathlib import Path

from . import PackingError


@dataclass(frozen=True)
class Needs:
    system: str
    processor: str | None
    libraries: list[str]
    # The oldest glibc or macOS that loads it.
    oldest: tuple[int, int] = (0, 0)


def needs(path: Path) -> Needs:
    data = path.read_bytes()
    for magic, read in [(b"\x7fELF\x02\x01", _elf), (b"\xcf\xfa\xed\xfe", _mach_o), (b"MZ", _pe)]:
        if data.startswith(magic):
            return read(data)
    raise PackingError("that is not a 64-bit program; give --program the file that cargo built")


def _text(data: bytes, start: int) -> str:
    return data[start : data.index(b"\0", start)].decode()


def _elf(data: bytes) -> Needs:
    dynamic, versions_needed, library_needed = 6, 0x6FFFFFFE, 1
    (machine,) = struct.unpack_from("<H", data, 18)
    table, entry_size, count = struct.unpack_from("<Q10xHH", data, 40)
    sections = [
        struct.unpack_from("<4xI16xQQII", data, table + n * entry_size) for n in range(count)
    ]
    libraries, versions = [], []
    for kind, start, size, link, entries in sections:
        names = sections[link][1]
        if kind == dynamic:
            for tag, value in struct.iter_unpack("<qQ", data[start : start + size]):
                if tag == library_needed:
                    libraries.append(_text(data, names + value))
        elif kind == versions_needed:
            for _ in range(entries):
                wanted, first, next_library = struct.unpack_from("<2xH4xII", data, start)
                place = start + first
                for _ in range(wanted):
                    name, next_version = struct.unpack_from("<8xII", data, place)
                    versions.append(_text(data, names + name))
                    place += next_version
                start += next_library
    # Packed relocations are asked for by name, and came with glibc 2.36.
    listed = " ".join(versions).replace("GLIBC_ABI_DT_RELR", "GLIBC_2.36")
    glibc = [(int(major), int(minor)) for major, minor in re.findall(r"GLIBC_(\d+)\.(\d+)", listed)]
    processor = {62: "x86_64", 183: "aarch64"}.get(machine)
    return Needs("Linux", processor, libraries, max(glibc, default=(0, 0)))


def _mach_o(data: bytes) -> Needs:
    load_library = 0xC
    # Where LC_VERSION_MIN_MACOSX and LC_BUILD_VERSION each keep the version.
    version_at = {0x24: 8, 0x32: 12}
    machine, count = struct.unpack_from("<I8xI", data, 4)
    libraries, oldest, start = [], (0, 0), 32
    for _ in range(count):
        kind, size, name = struct.unpack_from("<III", data, start)
        if kind == load_library:
            libraries.append(_text(data, start + name))
        elif kind in version_at:
            minor, major = struct.unpack_from("<xBH", data, start + version_at[kind])
            oldest = (major, minor)
        start += size
    processor = {0x01000007: "x86_64", 0x0100000C: "aarch64"}.get(machine)
    return Needs("Darwin", processor, libraries, oldest)


def _pe(data: bytes) -> Needs:
    (header,) = struct.unpack_from("<I", data, 60)
    machine, count, optional_size = struct.unpack_from("<4xHH12xH", data, header)
    if machine != 0x8664:
        return Needs("Windows", None, [])
    optional = header + 24
    table = optional + optional_size
    sections = [struct.unpack_from("<12xIII", data, table + n * 40) for n in range(count)]

    def in_file(address: int) -> int:
        return next(int(at + address - low) for low, n, at in sections if low <= address < low + n)

    libraries = []
    entry = in_file(struct.unpack_from("<I", data, optional + 120)[0])
    while name := struct.unpack_from("<12xI", data, entry)[0]:
        libraries.append(_text(data, in_file(name)))
        entry += 20
    return Needs("Windows", "x86_64", libraries)
