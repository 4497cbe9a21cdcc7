"""Fills the page's template from what the state folder keeps of a run."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, islice, zip_longest
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from gbsflow.errors import GbsflowError
from gbsflow.report import diagram
from gbsflow.report.census import take_census
from gbsflow.report.timeline import bin_years
from gbsflow.state.store import Store
from gbsflow.summary import Summary

SHOWN_ROWS = 100
"""Of the rejects and of the links to review. Their files have the rest."""


@dataclass(frozen=True)
class _Excerpt:
    path: Path
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    has_more: bool


def write_report(run: str = "last", output: str | Path | None = None) -> Path:
    """Write a run's report, by default to report-RUN.html in the current folder, and give its path."""
    store = Store()
    summary = store.run(run)
    path = Path(output or ".")
    if path.is_dir():
        path /= f"report-{summary.run}.html"
    page = _render(store, summary)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(page, encoding="utf-8", errors="replace")
    except OSError as error:
        raise GbsflowError(f"{path}: cannot be written ({error.strerror}). Choose another with -o.") from None
    return path.resolve()


def _render(store: Store, summary: Summary) -> str:
    # A check has claims of its own. An unchanged run or an undo points to an earlier run's.
    claims = summary.after if summary.status in ("done", "unchanged") else None
    version = store.recall(summary.run) or (store.recall(claims) if claims else None)
    census = take_census(store, version) if version else None
    templates = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"n": "{:,}".format, "percent": _percent}
    fillings = groupby(census.fillings if census else [], lambda filling: (filling.owner, filling.total))
    return templates.get_template("page.html").render(
        summary=summary,
        census=census,
        layout=diagram,
        diagram=census and diagram.lay_out(census.kinds, census.pairs),
        timeline=census and bin_years(census.dated),
        fillings=[(*owner, list(group)) for owner, group in fillings],
        rejects=_excerpt(summary.rejects),
        review=_excerpt(summary.review),
    )


def _percent(part: int, whole: int) -> str:
    """Never rounded to all or nothing, which a reader would take at its word."""
    share = round(100 * part / whole) if whole else 0
    if share == 0 and part:
        return "<1%"
    return ">99%" if share == 100 and part < whole else f"{share}%"


def _excerpt(path: Path | None) -> _Excerpt | None:
    if path is None:
        return None
    rows: list[list[str]] = []
    try:
        # A person may have mended the file since, and saved it in any way.
        with path.open(newline="", encoding="utf-8-sig", errors="replace") as file:
            rows.extend(islice(csv.reader(file), SHOWN_ROWS + 2))
        has_more = len(rows) > SHOWN_ROWS + 1
    except (OSError, csv.Error):
        has_more = True
    filled = [column for column in zip_longest(*rows[: SHOWN_ROWS + 1], fillvalue="") if any(column[1:])]
    header, *body = list(zip(*filled, strict=True)) or [()]
    return _Excerpt(path, header, body, has_more)
