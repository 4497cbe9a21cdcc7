"""Turns the paths, globs, archives and URLs that a user names into local files."""

import glob
import os
import re
import shutil
import stat
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePath, PurePosixPath
from urllib.parse import unquote

from gbsflow.common.checksum import checksum
from gbsflow.errors import DamagedArchive, FetchError, GbsflowError, UsageError, suggest
from gbsflow.fetch import archives, downloads
from gbsflow.fetch.urls import as_path, is_url, is_web_url, redact, url_scheme
from gbsflow.source import File

_LITTER = {"__MACOSX", "Thumbs.db", "desktop.ini"}


class SuffixFilter:
    """Chooses the files to take from a folder or an archive. Without suffixes, it takes every file.

    Files with a `fallback` suffix are taken only from a location that has no others.
    """

    def __init__(self, suffixes: Sequence[str] = (), fallback: Sequence[str] = ()) -> None:
        self._suffixes = tuple(suffix.lower() for suffix in suffixes)
        self._fallback = tuple(suffix.lower() for suffix in fallback)

    def takes_all(self) -> bool:
        return not self._suffixes

    def matches(self, name: str) -> bool:
        """Whether a file's name ends in one of the suffixes, fallbacks included."""
        return name.lower().endswith(self._suffixes) or self.is_fallback(name)

    def is_fallback(self, name: str) -> bool:
        return name.lower().endswith(self._fallback)

    def suffixes(self) -> Sequence[str]:
        """List the suffixes for a message, without the fallbacks."""
        return self._suffixes


def gather(
    locations: Sequence[str],
    *,
    scratch: Path,
    cache: Path,
    suffixes: Sequence[str] | SuffixFilter = (),
    sha256: str | None = None,
    once: bool = False,
) -> list[File]:
    """Return the files of each path, folder, glob, archive or URL, in order and without repeats.

    `suffixes` chooses among the files of a folder or an archive; a file named outright is always taken.
    An archive's location may end in `#folder/inside`. With `once`, a cached URL is not asked for again.
    """
    gathering = Gathering(scratch=scratch, cache=cache, suffixes=suffixes, sha256=sha256, once=once)
    gathering.check(locations)
    return [file for location in dict.fromkeys(locations) for file in gathering.files_of(location)]


class Gathering:
    """Does the work of `gather` one location at a time, for a caller that goes on when one fails."""

    def __init__(
        self,
        *,
        scratch: Path,
        cache: Path,
        suffixes: Sequence[str] | SuffixFilter,
        sha256: str | None,
        once: bool,
    ) -> None:
        wanted = suffixes if isinstance(suffixes, SuffixFilter) else SuffixFilter(suffixes)
        self._search = _Search(scratch, cache, wanted, set())
        self._sha256 = sha256.strip().lower() if sha256 else None
        self._once = once

    def check(self, locations: Sequence[str]) -> None:
        """Refuse a list of locations that cannot be meant."""
        if not locations or not all(locations):
            raise UsageError("There is nothing to read: give a path or a URL.")
        if self._sha256 and len(locations) > 1:
            raise UsageError(f"sha256 is the checksum of one file, but {len(locations)} were given.")

    def files_of(self, location: str) -> list[File]:
        """Return the files of a location, without those that an earlier location gave."""
        search, wanted = self._search, self._search.wanted
        if is_url(location) and not is_web_url(location):
            raise GbsflowError(
                f'{redact(location)} cannot be fetched: the scheme "{url_scheme(location)}" needs a '
                "connector that declares it. Install or name one, or use a path or an http(s) address."
            )
        repeats = search.repeats
        try:
            if is_url(location):
                found = search.remote(location, self._sha256, self._once)
            else:
                found = search.local(location, self._sha256)
        except OSError as error:
            raise GbsflowError(f"{error.filename or location} cannot be read: {error.strerror}.") from None
        if not found and search.repeats == repeats:
            kinds = "" if wanted.takes_all() else f" ending in {', '.join(wanted.suffixes())}"
            raise GbsflowError(f"{redact(location)} holds no file{kinds}.")
        found = [file for file in found if not wanted.is_fallback(file.path.name)] or found
        return sorted(found, key=lambda file: natural_order(file.name))


def natural_order(name: str) -> tuple[list[str | int], str]:
    """A sort key by which part_2 comes before part_10."""
    pieces = re.split(r"([0-9]+)", name.casefold())
    return [int(piece) if index % 2 else piece for index, piece in enumerate(pieces)], name


def _hidden(path: PurePath) -> bool:
    """Whether a path is a dot file, the lock of an open Office document, or a file manager's own file."""
    return any(part.startswith((".", "~$")) or part in _LITTER for part in path.parts)


@dataclass
class _Search:
    scratch: Path
    cache: Path
    wanted: SuffixFilter
    seen: set[Path]
    repeats: int = 0

    def remote(self, location: str, sha256: str | None, once: bool) -> list[File]:
        url, _, inside = location.partition("#")
        file = downloads.download_file(url, self.cache, sha256=sha256, once=once)
        try:
            return self._opened(file, unquote(inside))
        except DamagedArchive:
            downloads.discard(url, self.cache)
            raise FetchError(
                f"The download of {file.name} is corrupt and cannot be unpacked; check the address or retry."
            ) from None

    def local(self, location: str, sha256: str | None) -> list[File]:
        inside = ""
        before, _, after = location.rpartition("#")
        if archives.is_archive(before) and not os.path.lexists(location):
            location, inside = before, after
        path = as_path(location)
        if sha256:
            _verify(path, location, sha256)
        if path.is_dir():
            return list(self._folder(path, Path(location)))
        if path.is_file():
            return self._new(File(path, location), inside)
        if path.exists():
            return [self._from_pipe(path, location)]
        matches = [Path(match) for match in glob.glob(str(path), recursive=True)]  # noqa: PTH207
        if not matches:
            raise GbsflowError(_missing(path, location))
        # "*.dat" asks for those files; "*" asks for whatever can be read.
        any_suffix = not path.suffix or "*" in path.suffix
        files: list[File] = []
        for match in sorted(matches):
            if _hidden(PurePath(match.name)):
                continue
            if match.is_dir():
                files += self._folder(match, match)
            elif not any_suffix or self._readable(match.name):
                files += self._new(File(match, str(match)), inside)
        return files

    def _from_pipe(self, path: Path, location: str) -> File:
        """Copy a pipe to a file, because connectors read a file more than once."""
        if not path.is_fifo():
            raise GbsflowError(f"{location} is not a file or a folder.")
        copy = self._fresh_folder() / path.name
        with path.open("rb") as pipe, copy.open("wb") as stream:
            shutil.copyfileobj(pipe, stream)
        return File(copy, location)

    def _folder(self, folder: Path, shown: Path) -> Iterator[File]:
        if not self._first_visit(folder):
            return
        for path in sorted(folder.iterdir()):
            if _hidden(PurePath(path.name)):
                continue
            if path.is_dir():
                yield from self._folder(path, shown / path.name)
            elif self._readable(path.name) and stat.S_ISREG(path.stat().st_mode):
                yield from self._new(File(path, str(shown / path.name)))

    def _new(self, file: File, inside: str = "") -> list[File]:
        if not inside and not self._first_visit(file.path):
            return []
        if re.search("[\ud800-\udfff]", file.name):
            raise GbsflowError(f"{redact(file.name)} has a name that is not UTF-8. Rename it.")
        if not os.access(file.path, os.R_OK):
            raise GbsflowError(f"{file.name} cannot be read: permission denied.")
        return self._opened(File(file.path.absolute(), file.name), inside)

    def _first_visit(self, path: Path) -> bool:
        real = path.resolve()
        if real in self.seen:
            self.repeats += 1
            return False
        self.seen.add(real)
        return True

    def _readable(self, name: str) -> bool:
        """Whether a file is of a wanted kind, or may hold one."""
        name = name.lower()
        if self.wanted.takes_all() or self.wanted.matches(name):
            return True
        if name.endswith((".gz", ".bz2", ".xz")):
            return self._readable(name.rpartition(".")[0])
        return archives.is_archive(name)

    def _opened(
        self, file: File, inside: str = "", allowance: archives.Allowance | None = None, depth: int = 1
    ) -> list[File]:
        if not archives.is_archive(file.path.name) or self.wanted.matches(file.path.name):
            return [file]
        if depth > archives.MAX_DEPTH:
            raise GbsflowError(
                f"{file.name}: archives are nested more than {archives.MAX_DEPTH} deep, the limit."
            )
        allowance = allowance or archives.Allowance.of(file)
        prefix = PurePosixPath(inside.strip("/")).parts

        def wanted(member: PurePosixPath) -> bool:
            # A repository's archive wraps everything in one folder named after the commit.
            within = prefix in (member.parts[: len(prefix)], member.parts[1 : len(prefix) + 1])
            return within and not _hidden(member) and self._readable(member.name)

        members = archives.unpack(file, self._fresh_folder(), wanted, allowance)
        return [found for member in members for found in self._opened(member, "", allowance, depth + 1)]

    def _fresh_folder(self) -> Path:
        self.scratch.mkdir(parents=True, exist_ok=True)
        return Path(tempfile.mkdtemp(prefix="unpacked-", dir=self.scratch)).absolute()


def _verify(path: Path, location: str, sha256: str) -> None:
    if not path.is_file():
        raise GbsflowError(f"sha256 is the checksum of one file, and {location} is not a file.")
    if (found := checksum(path)) != sha256:
        raise GbsflowError(f"{location} is corrupt or has changed: its SHA-256 is {found}, not {sha256}.")


def _missing(path: Path, location: str) -> str:
    if "://" in location:
        return f"{redact(location)} cannot be fetched: it is neither a path nor a URL of the form scheme://address."
    if re.search(r"[*?]", location):
        return f"No file matches {location}."
    neighbours = [entry.name for entry in path.parent.iterdir()] if path.parent.is_dir() else []
    guess = suggest(path.name, neighbours)
    return f"{location} does not exist." + (f" {guess}" if guess.endswith("?") else "")
