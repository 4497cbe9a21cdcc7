"""Fills the report's template from a run's records in the state folder."""

from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from gbsflow.claims.summary import Summary
from gbsflow.database.context import Context
from gbsflow.errors import GbsflowError
from gbsflow.pipeline.stages import recorded_state
from gbsflow.services.report import diagram
from gbsflow.services.report.changes import changes_by_source
from gbsflow.services.report.counts import count_claims
from gbsflow.services.report.excerpts import as_rejects, read_excerpt
from gbsflow.services.report.timeline import bin_years


def write_report(context: Context, run: str = "last", output: str | Path | None = None) -> Path:
    """Write a run's report, by default to report-RUN.html in the current folder, and give its path."""
    state_folder = context.state_folder
    summary = state_folder.run(run)
    path = Path(output or ".").expanduser()
    if path.is_dir() or str(output).endswith(("/", "\\")):
        path /= f"report-{summary.run}.html"
    page = _render(context, summary)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(page, encoding="utf-8", errors="replace")
    except OSError as error:
        raise GbsflowError(f"{path}: cannot be written ({error.strerror}). Choose another with -o.") from None
    return path.resolve()


def _render(context: Context, summary: Summary) -> str:
    state_folder = context.state_folder
    state = recorded_state(context)
    # A check has claims of its own. An unchanged run or an undo points to an earlier run's.
    claims = summary.after if summary.has_finished else None
    version = state_folder.fetch_version(summary.run) or (
        state_folder.fetch_version(claims) if claims else None
    )
    counts = count_claims(context, version, state) if version and version.is_source else None
    templates = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"n": "{:,}".format, "percent": _percent, "as_rejects": as_rejects}
    return templates.get_template("page.html").render(
        summary=summary,
        cause=_error_without_violations(summary),
        changes=changes_by_source(context, summary),
        counts=counts,
        layout=diagram,
        diagram=counts and diagram.lay_out(counts.kinds, counts.pairs),
        timeline=counts and bin_years(counts.dated),
        rejects=summary.rejects and read_excerpt(summary.rejects),
        review=summary.review and read_excerpt(summary.review),
    )


def _error_without_violations(summary: Summary) -> str:
    """Return the run's error without its list of violations, which have a section of their own."""
    cause = summary.error or ""
    for finding in summary.violations:
        cause = cause.replace(str(finding), "")
    return cause.strip()


def _percent(part: int, whole: int) -> str:
    """Format a share as a percentage, which is 0% or 100% only if that is exact."""
    share = round(100 * part / whole) if whole else 0
    if share == 0 and part:
        return "<1%"
    return ">99%" if share == 100 and part < whole else f"{share}%"
