"""The mirror of harvested records, which turns updates and deletions into a whole snapshot."""

from __future__ import annotations

import gzip
import json
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

from lxml import etree

from gbsflow.common.safe_xml import parse_xml_bytes
from gbsflow.connectors.remote.oai_pmh.responses import (
    RecordVersion,
    Response,
    is_cut_short,
    is_response,
    read_response,
    repository_of,
)
from gbsflow.connectors.remote.oai_pmh.state import HARVEST_FILE, Harvest, State
from gbsflow.source import File, Incomplete, Note, Origin, Rejected, Skipped, Source, Unused

_MIRROR_FILE = "oai-pmh.jsonl.gz"
_FILES_LEFT_OUT = (
    "This is a partial harvest, and the dataset also holds records from other files. "
    "To apply its deletions, name those files beside it."
)


@dataclass(frozen=True)
class Record:
    """A record that is not deleted, with its position in the response that last gave it."""

    identifier: str
    datestamp: str
    origin: Origin
    position: int
    metadata: etree._Element


@dataclass
class _Changes:
    """The record versions in this run's responses. Their content is kept on disk, in `spool`."""

    spool: IO[str]
    count: int = 0
    newest: dict[str, tuple[tuple[str, str], int]] = field(default_factory=dict)
    """By record, the time of its newest version and that version's line in the spool."""
    positions: set[tuple[str, int]] = field(default_factory=set)
    harvests: dict[Path, Harvest] = field(default_factory=dict)
    saved: dict[str, list[Response]] = field(default_factory=lambda: defaultdict(list))

    def add(self, version: RecordVersion) -> None:
        if version.key not in self.newest or self.newest[version.key][0] <= version.time:
            self.newest[version.key] = version.time, self.count
        self.positions.add((version.file, version.position))
        self.spool.write(json.dumps(version) + "\n")
        self.count += 1


def live_records(source: Source) -> Iterator[Record | Rejected | Skipped | Note | Incomplete | Unused]:
    """Every record that is live once the responses among `source.files` are applied to the mirror.

    Call it once in every read, even of no response, since it also writes the mirror for the next run.
    """
    responses = [file for file in source.files if is_response(file)]
    recalled = State.load(source.recalled)
    with tempfile.TemporaryFile("w+", encoding="ascii", dir=source.scratch) as spool:
        changes = _Changes(spool)
        for file in responses:
            yield from _collect_changes(file, changes)
        harvests = changes.harvests.values()
        named = {harvest.repository for harvest in harvests} | changes.saved.keys()
        renewed = {harvest.repository for harvest in harvests if harvest.whole}
        renewed |= {repository for repository, pages in changes.saved.items() if _is_whole_list(pages)}
        other_files = len(responses) < len(source.files)
        # A run of nothing but windows and deltas does not say what the dataset's sources are.
        partial = bool(named) and not (other_files or renewed) and all(one.window for one in harvests)
        # A response too damaged to name its repository may stand for any of them.
        keep_all = partial or "" in named
        unreachable = set(map(repository_of, source.unreachable))

        def is_kept(repository: str) -> bool:
            # One repository may be named twice, for two sets, so a whole list may be only a part of it.
            is_current = repository not in renewed and (keep_all or repository in named)
            return is_current or repository in unreachable

        if responses or unreachable:
            earlier = (version for version in _load_mirror(source.recalled) if is_kept(version.repository))
            yield from _write_mirror(earlier, changes, source.memory / _MIRROR_FILE)
    bookmarks = {repository: mark for repository, mark in recalled.bookmarks.items() if is_kept(repository)}
    bookmarks |= {harvest.repository: harvest.bookmark for harvest in harvests if harvest.bookmark}
    files_left_out = partial and recalled.other_files
    State(bookmarks=bookmarks, other_files=other_files or files_left_out).save(source.memory)
    if files_left_out:
        yield Incomplete(_FILES_LEFT_OUT)


def _collect_changes(file: File, changes: _Changes) -> Iterator[Rejected | Note | Unused]:
    beside = file.path.with_name(HARVEST_FILE)
    if beside not in changes.harvests and beside.exists():
        changes.harvests[beside] = Harvest.model_validate_json(beside.read_bytes())
    harvest = changes.harvests.get(beside)
    response = read_response(file, harvest.repository if harvest else None)
    yield from response.rejected
    if response.fault:
        reason = (
            f"The repository answered with the error {response.fault}. Harvest again, or remove the file."
        )
        yield Rejected(Origin(file.name, unit="record"), 1, reason)
    elif response.verb not in {None, "ListRecords", "GetRecord"}:
        yield Note(f"OAI-PMH {response.verb} responses, which hold no metadata")
    # A record's newest version may be in another response, or may be a mark of its deletion.
    yield Unused(Origin(file.name, unit="record"), superseded=bool(response.versions or harvest))
    for version in response.versions:
        changes.add(version)
    if harvest is None:
        response.versions.clear()
        changes.saved[response.repository].append(response)


def _is_whole_list(pages: Sequence[Response]) -> bool:
    """Whether one repository's saved pages hold a list of all dates, undamaged, from first page to last."""
    resumed = {page.arguments.get("resumptionToken") for page in pages}
    if any(page.rejected or page.fault or (page.token and page.token not in resumed) for page in pages):
        return False
    count, estimate = sum(page.records for page in pages), max(page.list_size for page in pages)
    for page in pages:
        ends_list = not page.token and (page.verb == "ListRecords" or page.errors)
        if ends_list and is_cut_short(
            page, count, page.list_size or estimate, resumed="resumptionToken" in page.arguments
        ):
            return False
    return any(
        page.verb == "ListRecords"
        and page.cursor == 0
        and "metadataPrefix" in page.arguments
        and not page.arguments.keys() & {"from", "until", "resumptionToken"}
        for page in pages
    )


def _load_mirror(folder: Path | None) -> Iterator[RecordVersion]:
    if folder is not None and (folder / _MIRROR_FILE).exists():
        with gzip.open(folder / _MIRROR_FILE, "rb") as lines:
            yield from (RecordVersion(*json.loads(line)) for line in lines)


def _write_mirror(
    earlier: Iterable[RecordVersion], changes: _Changes, path: Path
) -> Iterator[Record | Skipped]:
    """Write the newest version of every record to the mirror, and yield each that is not deleted.

    Deletions stay in the mirror, or a backfill of older dates would bring their records back.
    """
    with gzip.GzipFile(path, "wb", compresslevel=4, mtime=0) as mirror:

        def keep(version: RecordVersion) -> Iterator[Record]:
            mirror.write(json.dumps(version).encode() + b"\n")
            if version.xml is not None:
                origin = Origin(version.file, unit="record")
                metadata = parse_xml_bytes(version.xml.encode(), origin.at(version.position))
                yield Record(version.identifier, version.datestamp, origin, version.position, metadata)

        for version in earlier:
            if version.key in changes.newest and changes.newest[version.key][0] >= version.time:
                continue
            changes.newest.pop(version.key, None)
            yield from keep(_with_unique_position(version, changes.positions))
        deleted = 0
        changes.spool.seek(0)
        winners = {line for _, line in changes.newest.values()}
        for line, text in enumerate(changes.spool):
            if line in winners:
                version = RecordVersion(*json.loads(text))
                deleted += version.xml is None
                yield from keep(version)
    if deleted:
        yield Skipped("OAI-PMH records marked as deleted", deleted)
    if replaced := changes.count - len(winners):
        yield Skipped("OAI-PMH records replaced by a later version or a deletion", replaced)


def _with_unique_position(version: RecordVersion, taken: set[tuple[str, int]]) -> RecordVersion:
    """Rename the version's file if another record has the same source position.

    A daily `delta.xml` reuses its name, but two records at one position would count as one.
    """
    file, copy = version.file, 0
    while (file, version.position) in taken:
        copy += 1
        file = f"{version.file} (earlier copy {copy})"
    taken.add((file, version.position))
    return version._replace(file=file)
