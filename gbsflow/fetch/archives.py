"""Unpacking archives, inside their own folder and within limits."""

import bz2
import gzip
import lzma
import re
import stat
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from gbsflow.errors import DamagedArchive, GbsflowError
from gbsflow.source import File

MAX_RATIO = 200
ALWAYS_ALLOWED = 128 << 20
MAX_BYTES = 64 << 30
MAX_MEMBERS = 200_000
MAX_DEPTH = 4

_ZIPS = (".zip", ".imscc", ".pif")
_COMPRESSIONS: dict[str, Callable[..., Any]] = {
    ".gz": gzip.open,
    ".tgz": gzip.open,
    ".bz2": bz2.open,
    ".xz": lzma.open,
    ".tar": open,
}
_DAMAGE = (zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError, EOFError, UnicodeDecodeError)


@dataclass
class Allowance:
    """Counts the bytes and files that an archive and its nested archives expand to, against the limits."""

    name: str
    limit: int
    size: int = 0
    members: int = 0

    @classmethod
    def of(cls, archive: File) -> "Allowance":
        return cls(archive.name, min(MAX_BYTES, max(ALWAYS_ALLOWED, MAX_RATIO * archive.path.stat().st_size)))

    def spend(self, size: int, members: int = 0) -> None:
        """Count more bytes and files, and raise an error if that exceeds a limit."""
        self.size += size
        self.members += members
        if self.size > self.limit:
            excess = f"expands to more than {self.limit >> 20:,} MiB, the limit for an archive of its size"
        elif self.members > MAX_MEMBERS:
            excess = f"holds more than {MAX_MEMBERS:,} files, the limit for an archive"
        else:
            return
        raise GbsflowError(f"{self.name} {excess}. If you trust it, unpack it yourself and give the result.")


@dataclass(frozen=True)
class _Member:
    name: str
    open: Callable[[], IO[bytes] | None] | None
    """None for a link or a device."""
    size: int | None
    """None if the format does not say."""


def is_archive(name: str) -> bool:
    return name.lower().endswith((*_ZIPS, *_COMPRESSIONS))


def unpack(
    archive: File, folder: Path, wanted: Callable[[PurePosixPath], bool], allowance: Allowance
) -> list[File]:
    """Write the wanted members under `folder`. A compressed single file is always wanted."""
    files: dict[Path, File] = {}
    try:
        for member in _iter_members(archive, allowance):
            inside = _check_member_path(member.name, archive)
            single = member.size is None
            if not (single or wanted(inside)):
                continue
            target = folder / inside
            if member.open is None or target in files:
                fault = "is there twice" if member.open else "is a link or a device, not a file"
                raise GbsflowError(
                    f'{archive.name}: "{inside}" {fault}. Unpack it yourself and give the folder.'
                )
            _write(member, target, allowance)
            files[target] = File(target, archive.name if single else f"{archive.name}/{inside}")
    except (RuntimeError, NotImplementedError):
        raise GbsflowError(
            f"{archive.name} is encrypted or oddly compressed. Unpack it yourself and give the folder."
        ) from None
    except (*_DAMAGE, OSError) as error:
        # gzip and bz2 report damage as an OSError without a number.
        if isinstance(error, OSError) and error.errno:
            raise GbsflowError(f"{archive.name} cannot be unpacked: {error.strerror}.") from None
        raise DamagedArchive(f"{archive.name} is damaged or is not an archive; get a new copy.") from None
    return list(files.values())


def _write(member: _Member, target: Path, allowance: Allowance) -> None:
    source = member.open() if member.open else None
    assert source is not None
    target.parent.mkdir(parents=True, exist_ok=True)
    with source, target.open("wb") as copy:
        while chunk := source.read(1 << 20):
            if member.size is None:
                allowance.spend(len(chunk))
            copy.write(chunk)


def _check_member_path(name: str, archive: File) -> PurePosixPath:
    """Return a member's relative path, or refuse the archive if the path leads outside it."""
    path = PurePosixPath(name.replace("\\", "/"))
    if path.is_absolute() or ".." in path.parts or any(re.match(r"[A-Za-z]:", part) for part in path.parts):
        raise GbsflowError(f"{archive.name} is refused: its member {name!r} points outside the archive.")
    return path


def _iter_members(archive: File, allowance: Allowance) -> Iterator[_Member]:
    suffix = archive.path.suffix.lower()
    if suffix in _ZIPS:
        yield from _iter_zip_members(archive.path, allowance)
        return
    with _COMPRESSIONS[suffix](archive.path, "rb") as stream:
        is_tar = stream.read(262)[257:] == b"ustar" or archive.path.name.lower().endswith((".tar", ".tgz"))
        stream.seek(0)
        if not (is_tar or archive.path.stem.lower().endswith(".tar")):
            yield _Member(archive.path.stem, lambda: stream, None)
            return
        with tarfile.open(fileobj=stream, mode="r|", errors="replace") as tar:
            for entry in tar:
                allowance.spend(entry.size, members=1)
                if not entry.isdir():
                    yield _Member(
                        entry.name, partial(tar.extractfile, entry) if entry.isreg() else None, entry.size
                    )
        # The checksum of the compression is at its very end, where tarfile does not go.
        while chunk := stream.read(1 << 20):
            allowance.spend(len(chunk))


def _iter_zip_members(path: Path, allowance: Allowance) -> Iterator[_Member]:
    with zipfile.ZipFile(path) as archive:
        entries = [entry for entry in archive.infolist() if not entry.filename.endswith(("/", "\\"))]
        # zipfile gives no more of a member than its stated size, so the total is known before any write.
        allowance.spend(sum(entry.file_size for entry in entries), members=len(entries))
        for entry in entries:
            is_link = stat.S_ISLNK(entry.external_attr >> 16)
            yield _Member(
                _decode_zip_name(entry), None if is_link else partial(archive.open, entry), entry.file_size
            )


def _decode_zip_name(entry: zipfile.ZipInfo) -> str:
    """Decode a member's name. macOS and Info-ZIP write UTF-8 names without the flag that says so."""
    try:
        return entry.filename if entry.flag_bits & 0x800 else entry.filename.encode("cp437").decode()
    except UnicodeError:
        return entry.filename
