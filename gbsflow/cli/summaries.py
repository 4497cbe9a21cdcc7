"""Prints the summary of a run."""

import sys
from collections.abc import Callable
from typing import TYPE_CHECKING

from gbsflow.cli.output import print_json, print_table

if TYPE_CHECKING:
    from gbsflow.claims.summary import Summary

_FILES_SHOWN = 20
_OUTCOMES = {
    "ingest": "loaded",
    "check": "checked",
    "undo": "undone",
    "remove": "removed",
    "repair": "repaired",
    "correct": "applied",
}


def show_run(run: Callable[[], "Summary"], as_json: bool) -> None:
    """Do a run and print its summary. With --json, a refused run prints one too."""
    from gbsflow.errors import PartlyLoaded, Refused

    try:
        summary = run()
    except PartlyLoaded as failure:
        _show(failure.summary, as_json)
        raise
    except Refused as refusal:
        if as_json:
            print_json(refusal.summary.model_dump(mode="json"))
        else:
            _print_columns(refusal.summary)
        raise
    _show(summary, as_json)


def _show(summary: "Summary", as_json: bool) -> None:
    if as_json:
        print_json(summary.model_dump(mode="json"))
    else:
        print_summary(summary)


def _print_columns(summary: "Summary") -> None:
    if summary.action == "check":
        for columns in summary.columns[:_FILES_SHOWN]:
            print(columns)
        if more := summary.columns[_FILES_SHOWN:]:
            print(f"... and {len(more):,} more headers, which --json lists")


def print_deletions(summary: "Summary", heading: str) -> None:
    if summary.deleted:
        print(heading, *summary.deleted[:_FILES_SHOWN], sep="\n  ")
    if more := summary.deleted[_FILES_SHOWN:]:
        print(f"  ... and {len(more):,} more, which `gbsflow report {summary.run}` lists")


def print_summary(summary: "Summary") -> None:
    outcome = "unchanged, so nothing to write" if summary.status == "unchanged" else _OUTCOMES[summary.action]
    if summary.unreachable:
        outcome = f"failed, and was {outcome} only in part"
    print(f"{summary.dataset or 'The graph'}: {outcome} ({summary.seconds:.1f} s, run {summary.run})")
    if summary.action in ("ingest", "check") and (summary.sources or summary.rows.read):
        print_table(["", *dict(summary.rows)], [["rows", *dict(summary.rows).values()]], grouped=True)
    tense = " to be" if summary.action == "check" else ""
    changes = [[f"{name}{tense}", *dict(getattr(summary, name)).values()] for name in ("nodes", "arcs")]
    print_table(["", *dict(summary.nodes)], changes, grouped=True)
    print_deletions(summary, f"{'To be deleted' if tense else 'Deleted'}, by the file that had given it:")
    for rule, count in summary.skipped.items():
        print(f"{count:>10,}  skipped: {rule}")
    for what, count in summary.notes.items():
        print(f"{count:>10,}  {what}")
    _print_columns(summary)
    for finding in [*summary.violations, *summary.conflicts, *summary.merges]:
        print(finding)
    files = {
        "Rejected rows": summary.rejects,
        "Links to review": summary.review,
        "Merges and splits": summary.merges_file,
    }
    for what, path in files.items():
        if path:
            print(f"{what}: {path}")
    for warning in summary.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
