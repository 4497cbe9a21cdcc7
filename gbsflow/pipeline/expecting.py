"""Refuses a run whose counts of rows show that something is wrong with its source."""

from gbsflow.errors import Refused
from gbsflow.mapping.dataset import Dataset
from gbsflow.mapping.yaml_file import shown
from gbsflow.pipeline.run import Run


def enforce_expectations(run: Run, dataset: Dataset) -> None:
    """Raise `Refused` if the run breaks the mapping's `expect`, or is a snapshot of nothing but rejects."""
    summary, expect = run.summary, dataset.mapping.expect
    rows, problems = summary.rows, []
    valid = rows.loaded + rows.duplicate
    if not expect.allows_rejects(rows.rejected, rows.read):
        problems.append(
            f"{dataset.lines.at(('expect', 'max_rejects'))}: {rows.rejected:,} of {rows.read:,} rows are "
            f"invalid, and max_rejects is {expect.max_rejects}. Fix the source, or raise the limit."
        )
    elif rows.rejected and not valid and not run.request.in_pieces(dataset):
        # A check only warns, as it does of damaged files.
        (summary.warnings if run.request.check else problems).append(
            f"No row of this snapshot is valid: {rows.rejected:,} of {rows.read:,} are rejected. "
            "Check that the source is the one that the mapping is written for."
        )
    # Without the rows of a source that could not be fetched, the count says nothing.
    if valid < (expect.min_rows or 0) and not run.fetched.gaps:
        problems.append(
            f"{dataset.lines.at(('expect', 'min_rows'))}: the source has {valid:,} valid "
            f"row{'s' * (valid != 1)}, and min_rows is {expect.min_rows:,}. "
            "Check that the source is whole, or lower the limit."
        )
    if problems:
        listed = f" The rejected rows are listed in {shown(summary.rejects)}." if summary.rejects else ""
        lines = [*map(str, summary.violations), *problems, f"Nothing was written.{listed}"]
        raise Refused("\n".join(lines), summary)
