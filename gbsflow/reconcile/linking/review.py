"""Writes the review file of a run's uncertain links, and reads the file of a person's decisions.

The first three columns of both are the same, so a row of one can be pasted into the other.
"""

import csv
import io
import logging
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from gbsflow.common.spreadsheet import as_text, as_written
from gbsflow.common.text import read_unicode
from gbsflow.errors import GbsflowError, suggest
from gbsflow.reconcile.linking.evidence import LinkRecord, Years, has_other_life
from gbsflow.reconcile.linking.resolve import MatchResult
from gbsflow.source import File

log = logging.getLogger(__name__)

DECISION_COLUMNS = ("rule", "name", "candidate")
REVIEW_COLUMNS = (
    *DECISION_COLUMNS,
    *("reason", "candidate_name", "matched_form", "distance", "dates", "candidate_dates", "prominence"),
)
NO_LINK = "none"

_YEARS = r"\?|\d+(?: BC)?(?:–\d+(?: BC)?)?"
_DATED_LABEL = re.compile(rf"(.*) \(({_YEARS}) to ({_YEARS})\)", re.DOTALL)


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
            dates = result.subject.given_dates
            for record, form, distance, _ in result.uncertain:
                cells = [rule, result.subject.label, record.label, result.reason, record.name, form]
                cells += [f"{distance:.3f}", dates, record.given_dates, f"{record.prominence:g}"]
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
    rows = list(_rows(path, rule))
    subjects_named, targets_named = _by_label(subjects), _by_label(targets)
    vetoed = {name for _, name, choice in rows if choice == NO_LINK}
    subjects_named |= _redated({name for _, name, _ in rows}, subjects_named, vetoed)
    targets_named |= _redated({choice for _, _, choice in rows} - {NO_LINK}, targets_named, ())
    first_seen: dict[str, tuple[int, str]] = {}
    decided: dict[int, list[LinkRecord]] = {}
    for line, name, choice in rows:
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


def _redated(
    labels: set[str], named: dict[str, list[LinkRecord]], vetoed: Collection[str]
) -> dict[str, list[LinkRecord]]:
    """Find the records for those of a file's `labels` whose years have since been corrected.

    A record that the file names exactly is not taken. A label takes the only namesake whose years fit its
    own. A label in `vetoed` only keeps nodes apart, so it also takes several, or any sole namesake.
    """
    outdated = {label: _read_label(label) for label in labels - named.keys()}
    if not outdated:
        return {}
    namesakes = defaultdict(list)
    for label, records in named.items():
        for record in records if label not in labels else ():
            # A label that is an identifier has no years to correct.
            if record.name in (label, _read_label(label).name):
                namesakes[record.name].append(record)
    found = {}
    for label, former in outdated.items():
        records = namesakes.get(former.name, [])
        fitting = [record for record in records if _may_be_corrected(former, record)]
        found[label] = records if label in vetoed and len(records) == 1 else fitting
    takers = Counter(record.node for records in found.values() for record in records)
    return {
        label: records
        for label, records in found.items()
        if records and (label in vetoed or (len(records) == 1 and takers[records[0].node] == 1))
    }


def _may_be_corrected(former: LinkRecord, record: LinkRecord) -> bool:
    """Whether the years have moved little, or one of them has stayed."""
    stayed = any(a and a == b for a, b in ((former.born, record.born), (former.died, record.died)))
    return stayed or not has_other_life(former, record)


def _read_label(label: str) -> LinkRecord:
    """Read the name and the years from a label such as "Ada King (1815 to ?)"."""
    if not (dated := _DATED_LABEL.fullmatch(label)):
        return LinkRecord(0, label, (label,))
    return LinkRecord(0, label, (dated[1],), born=_read_years(dated[2]), died=_read_years(dated[3]))


def _read_years(text: str) -> Years | None:
    years = [-int(year) if era else int(year) for year, era in re.findall(r"(\d+)( BC)?", text)]
    return Years(years[0], years[-1]) if years else None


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
