"""Writes the review file of a run's uncertain links, and reads the file of a person's decisions.

The first three columns of both are the same, so a row of one can be pasted into the other.
"""

import csv
import io
import logging
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from gbsflow.common.spreadsheet import as_text, as_written
from gbsflow.common.text import read_unicode
from gbsflow.errors import GbsflowError, suggest
from gbsflow.reconcile.linking.evidence import LinkRecord
from gbsflow.reconcile.linking.resolve import MatchResult
from gbsflow.source import File

log = logging.getLogger(__name__)

DECISION_COLUMNS = ("rule", "name", "candidate")
REVIEW_COLUMNS = (
    *DECISION_COLUMNS,
    *("reason", "candidate_name", "matched_form", "distance", "dates", "candidate_dates", "prominence"),
)
NO_LINK = "none"


def write_review(path: Path, rule: str, results: Sequence[MatchResult]) -> None:
    """Add a row for each candidate of each subject that is uncertain."""
    path.parent.mkdir(parents=True, exist_ok=True)
    is_new = not path.exists()
    # Without the mark, spreadsheets read the names in a local code page.
    with path.open("a", newline="", encoding="utf-8-sig" if is_new else "utf-8") as file:
        writer = csv.writer(file)
        if is_new:
            writer.writerow(REVIEW_COLUMNS)
        for result in results:
            dates = "; ".join(map(str, sorted(set(result.subject.attested))))
            for record, form, distance, _ in result.uncertain:
                cells = [rule, result.subject.label, record.label, result.reason, record.name, form]
                cells += [f"{distance:.3f}", dates, str(record.life or ""), f"{record.prominence:g}"]
                writer.writerow(map(as_text, cells))


def read_decisions(
    path: Path,
    rule: str,
    subjects: Sequence[LinkRecord],
    targets: Sequence[LinkRecord],
    *,
    several: bool = False,
) -> dict[int, list[LinkRecord]]:
    """Return the targets that a person chose, by the subject's node. An empty list forbids any link."""
    if not path.exists():
        return {}
    subjects_named, targets_named = _by_label(subjects), _by_label(targets)
    first_seen: dict[str, tuple[int, str]] = {}
    decided: dict[int, list[LinkRecord]] = {}
    for line, name, choice in _rows(path, rule):
        earlier, earlier_choice = first_seen.setdefault(name, (line, choice))
        if choice != earlier_choice and (not several or NO_LINK in (choice, earlier_choice)):
            raise GbsflowError(
                f'{path}, line {line}: "{name}" is "{choice}" here and "{earlier_choice}" on line {earlier}. '
                "Keep one of the two rows."
            )
        chosen = [] if choice == NO_LINK else targets_named.get(choice, [])
        if len(chosen) > 1 and not several:
            raise GbsflowError(
                f'{path}, line {line}: {len(chosen)} nodes are called "{choice}". '
                "Give the rule an `identifier` that tells them apart, and use that."
            )
        # Sources change, and a decision outlives them: it waits for its nodes, and stops no run.
        if name not in subjects_named:
            log.warning(
                '%s, line %d: no node is called "%s". %s', path, line, name, suggest(name, subjects_named)
            )
        elif not chosen and choice != NO_LINK:
            log.warning('%s, line %d: "%s" is not loaded, so "%s" stays unlinked.', path, line, choice, name)
        for subject in subjects_named.get(name, []):
            links = decided.setdefault(subject.node, [])
            links.extend(record for record in chosen if record not in links and record.node != subject.node)
    return decided


def _by_label(records: Sequence[LinkRecord]) -> dict[str, list[LinkRecord]]:
    named = defaultdict(list)
    for record in records:
        named[record.label].append(record)
    return dict(named)


def _rows(path: Path, rule: str) -> Iterator[tuple[int, str, str]]:
    try:
        text = read_unicode(File(path, str(path)))
    except OSError as error:
        raise GbsflowError(f"{path}: the decisions cannot be read ({error.strerror}).") from error
    if not text.strip():
        return
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True)
    try:
        header = [cell.strip().casefold() for cell in next(reader)]
        if not set(DECISION_COLUMNS) <= set(header):
            raise GbsflowError(f"{path}, line 1: the header must be {','.join(DECISION_COLUMNS)}.")
        for row in reader:
            cells = dict(zip(header, map(_unescaped, row), strict=False))
            if not any(cells.values()):
                continue
            owner, name, choice = (cells.get(column, "") for column in DECISION_COLUMNS)
            if "/" not in owner or not name or not choice:
                raise GbsflowError(
                    f"{path}, line {reader.line_num}: a decision needs a rule (such as {rule}), a name, "
                    f'and a candidate or "{NO_LINK}".'
                )
            if owner == rule:
                yield reader.line_num, name, NO_LINK if choice.casefold() == NO_LINK else choice
    except csv.Error as error:
        raise GbsflowError(f"{path}, line {reader.line_num}: {error}. Check its quotation marks.") from error


def _unescaped(cell: str) -> str:
    return as_written(cell).strip()
