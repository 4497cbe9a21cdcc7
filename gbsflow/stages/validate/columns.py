"""Reports the columns of each file or sheet that are new, gone, probably renamed or read by no rule."""

from collections.abc import Sequence
from difflib import get_close_matches
from pathlib import Path

from gbsflow.claims.summary import Columns, part_name
from gbsflow.names.folding import fold
from gbsflow.stages.read.staged import Staged, StagedTable
from gbsflow.stages.validate.parts import Part, read_parts
from gbsflow.stages.validate.renames import match_files


def report_columns(staged: Staged, last: Path | None) -> list[Columns]:
    """Compare each header with its own in the `last` run's claims, or else with that of a similar file.

    Files with the same findings share one entry.
    """
    earlier = [part for part in read_parts(last) or [] if part.columns]
    names = match_files({part.file for part in earlier}, {origin.file for origin in staged.origins})
    own = {(names.get(part.file), part.sheet): part for part in earlier}
    # Only files that the same rules read are compared with each other.
    firsts: dict[tuple[str | None, frozenset[str]], Part] = {}
    reports: dict[str, Columns] = {}
    for number, origin in enumerate(staged.origins):
        # A file that fills several tables has its columns from its connector, not from a header.
        if len(tables := staged.origin_tables[number]) != 1:
            continue
        table, header = staged.tables[min(tables)], staged.header(number)
        if not table.read:
            continue
        part = Part(file=origin.file, sheet=origin.sheet, columns=header)
        first = firsts.setdefault((origin.sheet, frozenset(table.read)), part)
        before = own.get((origin.file, origin.sheet)) or (first if first is not part else None)
        report = _compare(header, before.columns if before else None, table)
        if report.new or report.gone or report.renamed or report.unread:
            reports.setdefault(report.model_dump_json(), report).files.append(
                part_name(part.file, part.sheet)
            )
    return list(reports.values())


def _compare(header: Sequence[str], before: Sequence[str] | None, table: StagedTable) -> Columns:
    """Compare a header with the one `before` it. Without one, expect the columns that rules need."""
    present, known = set(map(fold, header)), set(map(fold, before or header))
    new = [name for name in header if fold(name) not in known]
    gone = [name for name in before or [] if fold(name) not in present]
    gone += [table.read[need[0]] for need in table.unmet(present) if known.isdisjoint(need)]
    outer = {name[:end] for name in table.read for end, mark in enumerate(name) if mark in "./"}
    unread = [name for name in header if fold(name) not in table.read and fold(name) not in outer]
    candidates, renamed = list(new if before else unread), {}
    for name in gone:
        if match := _find_by_name(name, candidates, table):
            renamed[name] = match
            candidates.remove(match)
    for name in gone:
        if name not in renamed and (match := _find_by_position(name, before or [], header, gone, candidates)):
            renamed[name] = match
            candidates.remove(match)
    return Columns(
        new=[name for name in new if name not in renamed.values()],
        gone=[name for name in gone if name not in renamed],
        renamed=renamed,
        unread=unread,
    )


def _find_by_name(name: str, candidates: Sequence[str], table: StagedTable) -> str | None:
    """Find a column that the mapping lists with `name`, or whose name is similar."""
    by_folded = {fold(candidate): candidate for candidate in candidates}
    listed = [
        other for need in sorted(table.needs) if fold(name) in need for other in need if other in by_folded
    ]
    longer = [other for other in by_folded if len(name) > 3 and fold(name) in other]
    found = listed or get_close_matches(fold(name), by_folded, 1, 0.7) or longer
    return by_folded[found[0]] if found else None


def _find_by_position(
    name: str, before: Sequence[str], header: Sequence[str], gone: Sequence[str], candidates: Sequence[str]
) -> str | None:
    """Find the column that stands where `name` stood. If it is not known where, the only one that can."""
    if name not in before:
        return candidates[0] if len(gone) == len(candidates) == 1 else None
    index, folded = before.index(name), list(map(fold, header))
    anchor = next((n for n in reversed(range(index)) if before[n] not in gone), None)
    if anchor is not None:
        index += folded.index(fold(before[anchor])) - anchor
    return header[index] if index < len(header) and header[index] in candidates else None
