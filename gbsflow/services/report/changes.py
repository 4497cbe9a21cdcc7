"""Groups what a run added and deleted by source, and names the nodes."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from gbsflow.claims.deletions import name_lost_nodes
from gbsflow.claims.summary import Deletion, Summary
from gbsflow.claims.tables import open_claims
from gbsflow.database.context import Context
from gbsflow.fetch import is_url

MOST_NAMED = 100
_LONGEST_NAME = 120


@dataclass
class Side:
    """The new data of one source, or its withdrawn data."""

    nodes: int = 0
    arcs: int = 0
    attributes: int = 0
    names: list[tuple[str, str]] = field(default_factory=list)
    """The entity and the name of the first nodes, while the claims are kept."""


@dataclass
class SourceChanges:
    new: Side = field(default_factory=Side)
    withdrawn: Side = field(default_factory=Side)


def changes_by_source(context: Context, summary: Summary) -> dict[str, SourceChanges]:
    found: dict[str, SourceChanges] = {}

    def side(file: str, name: str) -> Side:
        changes = found.setdefault(_source_of(file, summary.sources), SourceChanges())
        return changes.new if name == "new" else changes.withdrawn

    counted: dict[str, list[Deletion]] = {"new": summary.added, "withdrawn": summary.deleted}
    for name, files in counted.items():
        for each in files:
            total = side(each.file, name)
            total.nodes += each.nodes
            total.arcs += each.arcs
            total.attributes += each.attributes
    for name, file, entity, props in _name_nodes(context, summary) if found else ():
        if len(names := side(file, name).names) < min(MOST_NAMED, side(file, name).nodes):
            names.append((entity, _caption(props)))
    return dict(sorted(found.items()))


def _name_nodes(context: Context, summary: Summary) -> list[tuple[str, str, str, str]]:
    """List the first new and withdrawn nodes of each file, if the claims from before and after are kept."""
    state_folder = context.state_folder
    runs = {"before": summary.before, "after": summary.after}
    versions = {when: state_folder.fetch_version(run) for when, run in runs.items() if run}
    if summary.action == "check" or not all(versions.values()):
        return []
    with state_folder.scratch() as scratch, context.duckdb(scratch) as db:
        for when in runs:
            open_claims(db, when, state_folder, filter(None, [versions.get(when)]), labelled=False)
        return [
            (name, *node)
            for name, prefixes in (("new", ("after_", "before_")), ("withdrawn", ("before_", "after_")))
            for node in name_lost_nodes(db, *prefixes, MOST_NAMED)
        ]


def _source_of(file: str, sources: Sequence[str]) -> str:
    """Return the path or URL, as the user gave it, from which a file or a page of a harvest came."""
    for source in sorted(sources, key=len, reverse=True):
        if re.match(rf"{re.escape(source.rstrip('/'))}(?:$|[/?&# ])", file):
            return source
    if not is_url(file):
        return file
    address = file.partition("?")[0]
    alike = [source for source in sources if source.partition("?")[0] == address]
    return alike[0] if len(alike) == 1 else address


def _caption(props: str) -> str:
    values = json.loads(props)
    chosen = [values[name] for name in ("title", "name", "identifier") if name in values]
    caption = ", ".join(map(str, chosen or values.values()))
    return caption if len(caption) <= _LONGEST_NAME else f"{caption[:_LONGEST_NAME]}…"
