"""Writes files so that they survive a power cut, and so that later damage to them can be noticed."""

import os
import secrets
import shutil
import zlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path


def write_atomically(path: Path, data: bytes) -> None:
    """Replace a file whole or not at all."""
    partial = path.with_name(f".{path.name}.{secrets.token_hex(4)}")
    try:
        with partial.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if path.is_dir():
            shutil.rmtree(path)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
    flush([path.parent])


def flush(paths: Iterable[Path]) -> None:
    """Wait until these files, and the names in these folders, are on disk."""
    for path in paths:
        if path.is_dir():
            # Windows and some network file systems cannot flush a folder.
            with suppress(OSError):
                _fsync(path, os.O_RDONLY)
        else:
            _fsync(path, os.O_RDONLY if os.name == "posix" else os.O_RDWR)


def _fsync(path: Path, mode: int) -> None:
    descriptor = os.open(path, mode)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def write_with_spare(path: Path, data: bytes) -> None:
    """Write a small file, and beside it a spare copy that starts with its own checksum."""
    discard_spare(path)
    write_atomically(path, data)
    write_atomically(_spare(path), b"%08x\n%b" % (zlib.crc32(data), data))


def discard_spare(path: Path) -> None:
    _spare(path).unlink(missing_ok=True)


def read_or_restore(path: Path) -> bytes | None:
    """Read a file. If it differs from an intact spare copy, restore it from that copy first."""
    checksum, _, spare = (read_if_possible(_spare(path)) or b"").partition(b"\n")
    data = read_if_possible(path)
    if data == spare or checksum != b"%08x" % zlib.crc32(spare):
        return data
    with suppress(OSError):
        write_atomically(path, spare)
    return spare


def read_if_possible(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except OSError:
        return None


def _spare(path: Path) -> Path:
    return path.with_suffix(".spare")
