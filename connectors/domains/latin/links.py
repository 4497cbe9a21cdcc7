"""The curated links from SemEval senses to WordNet 3.0, carried over to the 1.6 offsets of Latin WordNet.

Files are told apart by their headers, so the folders may hold others.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import TypeAlias

import pyarrow as pa
import pyarrow.compute as pc
from rapidfuzz.distance import Levenshtein
from rapidfuzz.process import extract

from gbsflow.connectors.domains.latin.semeval.workbook import headword, normalise_spaces, read_workbook
from gbsflow.connectors.formats.csv import read_unicode_file
from gbsflow.errors import GbsflowError
from gbsflow.source import Connector, File, Note, Origin, Reading, Rejected, Skipped, Source, Table, Unused

_HEADERS = {
    "curated_link.csv": ("word", "M1", "WN3.0"),
    "wn30-16.tsv": ("pos", "wn30", "wn16"),
    "wn30-names.tsv": ("pos", "wn30", "name"),
}
_CODE = re.compile(r"(\d{1,8})-([nvars])")
_NO_SYNSET = ("", "n/a")
_WORDING_THRESHOLD = 0.1
_SENSE_COLUMNS = ("headword", "sense", "synset", "name", "remark")
_OFFSET_COLUMNS = ("synset", "older", "method")

Cells: TypeAlias = dict[str, str]


@dataclass(frozen=True)
class _Row:
    origin: Origin
    line: int
    cells: Cells


def read(source: Source) -> Iterator[Reading]:
    files = {kind: _find_file(source.files, kind) for kind in _HEADERS}
    workbooks = [
        read_workbook(file) for file in source.files if file.path.name.startswith("annotation_task_")
    ]
    senses = {headword(workbook.lemma): workbook.senses for workbook in workbooks}

    yield from (Unused(Origin(workbook.origin.file)) for workbook in workbooks)

    curated: list[_Row] = []
    for reading in read_unicode_file(files["curated_link.csv"]):
        if isinstance(reading, Table):
            curated += _to_rows(reading)
        else:
            yield reading
    wanted = {code for row in curated if (code := _parse_synset_code(row.cells["WN3.0"]))}
    looked_up: dict[str, dict[str, list[_Row]]] = {}
    for kind in ("wn30-16.tsv", "wn30-names.tsv"):
        looked_up[kind] = defaultdict(list)
        yield Unused(Origin(files[kind].name))
        for reading in read_unicode_file(files[kind], quotes=False):
            if not isinstance(reading, Table):
                yield reading
                continue
            yield Skipped("look-up table", len(reading.rows))
            for row in _to_rows(reading, offsets=[code[:-2] for code in wanted]):
                looked_up[kind][_parse_synset_code(f"{row.cells['wn30']}-{row.cells['pos']}") or ""].append(
                    row
                )

    origin = Origin(files["curated_link.csv"].name)
    yield Table("senses", [], origin, [], _SENSE_COLUMNS)
    yield Table("offsets", [], origin, [], _OFFSET_COLUMNS)
    yield from _read_links(curated, senses, looked_up["wn30-16.tsv"], looked_up["wn30-names.tsv"])


def _find_file(files: Sequence[File], kind: str) -> File:
    found = [
        file for file in files if file.path.suffix != ".xlsx" and set(_HEADERS[kind]) <= _read_header(file)
    ]
    if not found:
        raise GbsflowError(
            f"No file has the columns of {kind} ({', '.join(_HEADERS[kind])}). "
            f"Give the folders that hold {', '.join(_HEADERS)}."
        )
    if len(found) > 1:
        raise GbsflowError(f"{found[0].name} and {found[1].name} both have the columns of {kind}. Give one.")
    return found[0]


def _read_header(file: File) -> set[str]:
    with file.path.open("rb") as stream:
        line = next(iter(stream.read(4096).splitlines()), b"")
    # The names are ASCII, so dropping other bytes reads them in any encoding.
    return set(re.findall(r"[\w.]+", line.replace(b"\0", b"").decode("ascii", "ignore")))


def _to_rows(table: Table, offsets: Sequence[str] | None = None) -> list[_Row]:
    cells, lines = pa.table(table.rows), pa.array(table.positions or [], pa.int64())
    if offsets is not None and len(cells):
        wanted = pa.array(offsets, pa.string())
        columns = [cells[name] for name in ("wn30", "wn16") if name in cells.column_names]
        hits = (pc.is_in(pc.utf8_lpad(column, 8, "0"), wanted) for column in columns)
        kept = reduce(pc.or_, hits).combine_chunks()
        cells, lines = cells.filter(kept), lines.filter(kept)
    return [
        _Row(table.origin, line, {column: (cell or "").strip() for column, cell in row.items()})
        for line, row in zip(lines.to_pylist(), cells.to_pylist(), strict=True)
    ]


def _parse_synset_code(text: str) -> str | None:
    """Normalise a synset's code. A satellite (`s`) is an adjective in the tables and in Latin WordNet."""
    found = _CODE.fullmatch(text)
    return f"{found[1].zfill(8)}-{found[2].replace('s', 'a')}" if found else None


def _read_links(
    curated: Sequence[_Row],
    senses: Mapping[str, Sequence[str]],
    older: Mapping[str, list[_Row]],
    names: Mapping[str, list[_Row]],
) -> Iterator[Reading]:
    links, link_lines, offsets, offset_lines = [], [], [], []
    of_older = {_older_code(row) for rows in older.values() for row in rows}
    for row in curated:
        given, given_older = row.cells["WN3.0"], row.cells.get("WN1.6", "")
        if given.casefold() in _NO_SYNSET:
            yield Skipped("sense without a synset")
            continue
        synset, chosen = _parse_synset_code(given), _parse_synset_code(given_older)
        if not synset or (not chosen and given_older.casefold() not in _NO_SYNSET):
            fault = f'"{given_older if synset else given}" is not a synset. Write it like 03716629-n, or n/a.'
            yield Rejected(row.origin, row.line, fault, ",".join(row.cells.values()))
            continue
        lemma, written = headword(row.cells["word"]), normalise_spaces(row.cells["M1"])
        if not lemma or not written:
            yield Rejected(
                row.origin, row.line, "A link needs a word and a sense.", ",".join(row.cells.values())
            )
            continue
        sense = _match_wording(written, senses.get(lemma, ()))
        if sense != written:
            yield Note("wordings matched despite a slip")
        name = next((named.cells["name"] for named in names.get(synset, [])), None)
        links.append(
            dict(zip(_SENSE_COLUMNS, (lemma, sense, synset, name, row.cells.get("note")), strict=True))
        )
        link_lines.append(row.line)
        codes, method = (
            ([chosen], "curated") if chosen else (_most_confident_codes(older.get(synset, [])), "table")
        )
        if not codes and not name and synset in of_older:
            codes, method = [synset], "misfiled"
            yield Note("offsets of WordNet 1.6 in the column for 3.0")
        if not codes:
            yield Note("links with no WordNet 1.6 offset")
        offsets += [{"synset": synset, "older": code, "method": method} for code in codes]
        offset_lines += [row.line] * len(codes)
    if curated:
        by_curator = {(row["synset"], row["older"]) for row in offsets if row["method"] == "curated"}
        for offset in offsets:
            # Two senses can share a synset, and its arc must not be made twice.
            if (offset["synset"], offset["older"]) in by_curator:
                offset["method"] = "curated"
        yield Table("senses", links, curated[0].origin, link_lines, _SENSE_COLUMNS)
        yield Table("offsets", offsets, curated[0].origin, offset_lines, _OFFSET_COLUMNS)


def _match_wording(written: str, senses: Sequence[str]) -> str:
    """Return the workbook's wording if exactly one differs only by a typo, and otherwise `written`."""
    near = extract(written, senses, scorer=Levenshtein.normalized_distance, score_cutoff=_WORDING_THRESHOLD)
    return near[0][0] if len(near) == 1 else written


def _most_confident_codes(rows: Sequence[_Row]) -> list[str]:
    confidences = []
    for row in rows:
        try:
            confidences.append(float(row.cells.get("confidence") or 1))
        except ValueError:
            place = row.origin.at(row.line)
            raise GbsflowError(
                f'{place}: the confidence "{row.cells["confidence"]}" is not a number.'
            ) from None
    best = [row for row, value in zip(rows, confidences, strict=True) if value == max(confidences)]
    return [code for row in best if (code := _older_code(row))]


def _older_code(row: _Row) -> str | None:
    return _parse_synset_code(f"{row.cells['wn16']}-{row.cells['pos']}")


connector = Connector(read, suffixes=(".csv", ".tsv", ".xlsx"), fallback_suffixes=(".txt",))
