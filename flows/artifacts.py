"""A run's counts, rejects and links to review, as Prefect artifacts."""

import csv
import re
from collections.abc import Iterable, Sequence
from itertools import islice
from pathlib import Path

from prefect.artifacts import create_markdown_artifact

from gbsflow.claims.summary import Summary

MAX_ROWS = 100
LONGEST_CELL = 300


def publish(summary: Summary) -> None:
    """Publish a run's counts, and the first rows of its rejects and review files, as artifacts."""
    _create_artifact(summary, "counts", _counts_markdown(summary))
    for what, path in (("rejects", summary.rejects), ("review", summary.review)):
        if path and path.exists():
            _create_artifact(summary, what, _csv_excerpt_markdown(path))


def headline(summary: Summary) -> str:
    if summary.status == "unchanged":
        return f"{summary.dataset}: unchanged, so nothing to write."
    rows = ", ".join(f"{count:,} {what}" for what, count in summary.rows if count)
    return f"{summary.dataset}: rows {rows or 0}; nodes {summary.nodes or 0}; arcs {summary.arcs or 0}."


def _create_artifact(summary: Summary, what: str, blocks: Iterable[str]) -> None:
    key = re.sub(r"[^a-z0-9]+", "-", f"{summary.dataset}-{what}".lower()).strip("-")
    description = _escape_markdown(f"{summary.dataset}, run {summary.run}: {summary.status}")
    create_markdown_artifact("\n\n".join(blocks), key=key, description=description)


def _counts_markdown(summary: Summary) -> Iterable[str]:
    if summary.error:
        yield _code_block(summary.error)
    yield _markdown_table(["", *dict(summary.rows)], [["rows", *dict(summary.rows).values()]])
    changes = {"nodes": summary.nodes, "arcs": summary.arcs}
    yield _markdown_table(
        ["", *dict(summary.nodes)], ([name, *dict(each).values()] for name, each in changes.items())
    )
    if summary.added:
        yield _markdown_table(["new, by file"], ([each] for each in summary.added[:MAX_ROWS]))
    if summary.deleted:
        yield _markdown_table(["deleted, by file"], ([each] for each in summary.deleted[:MAX_ROWS]))
    if notes := {f"skipped: {rule}": count for rule, count in summary.skipped.items()} | summary.notes:
        yield _markdown_table(["", "count"], notes.items())
    findings = [
        *([] if summary.status == "refused" else summary.violations),
        *summary.conflicts,
        *summary.warnings,
    ]
    yield from (_code_block(str(finding)) for finding in findings)
    yield from (f"Source: {_escape_markdown(source)}" for source in summary.sources[:MAX_ROWS])


def _csv_excerpt_markdown(path: Path) -> Iterable[str]:
    # A rejected record may be far longer than the csv module allows.
    csv.field_size_limit(2**31 - 1)
    with path.open(encoding="utf-8-sig", newline="") as file:
        header, *rows = islice(csv.reader(file), MAX_ROWS + 2)
    filled = [column for column in zip(header, *rows[:MAX_ROWS], strict=False) if any(column[1:])]
    if filled:
        names, *shown = zip(*filled, strict=True)
        yield _markdown_table(names, shown)
    part = f"the first {MAX_ROWS} rows" if len(rows) > MAX_ROWS else "the rows"
    yield f"These are {part} of {_escape_markdown(str(path))}."


def _markdown_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [
        " | ".join(f"{cell:,}" if isinstance(cell, int) else _escape_markdown(str(cell)) for cell in row)
        for row in (header, *rows)
    ]
    lines.insert(1, " | ".join(["---"] * len(header)))
    return "\n".join(f"| {line} |" for line in lines)


def _escape_markdown(text: str) -> str:
    """Shorten text to one line, and escape the characters that Markdown or HTML would interpret."""
    line = " ".join(text.split())
    line = line if len(line) <= LONGEST_CELL else f"{line[:LONGEST_CELL]}…"
    return re.sub(r"[\\`*_\[\]<>|&~!$]", r"\\\g<0>", line)


def _code_block(text: str) -> str:
    return "\n".join(f"    {line}" for line in text.splitlines())
