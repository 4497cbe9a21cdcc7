"""Brings a graph that an earlier release wrote up to today's format.

The manifest's format is raised only after a migration's last write, so each must be safe to repeat.
"""

import logging
from collections.abc import Callable

from gbsflow.claims.model import FORMAT
from gbsflow.database.connection import Graph
from gbsflow.database.lock import WriteLock, write_lock
from gbsflow.database.manifest import Manifest, read_manifest

log = logging.getLogger(__name__)

_BATCH = 5_000


def _add_years(lock: WriteLock) -> None:
    """Format 2 gives each time node `firstYear` and `lastYear`. A user's own values of these names stay."""
    spans = list(
        lock.graph.stream(
            """
            MATCH (time:TemporalSpecification:_Node)-[:startTime|endTime*0..1]->(:TimePoint)
                  -[:belongsTo*0..2]->(year:Year:_Node)
            RETURN time._id, min(year.year), max(year.year)
            """
        )
    )
    for start in range(0, len(spans), _BATCH):
        lock.run(
            """
            UNWIND $spans AS span MATCH (time:_Node {_id: span[0]})
            WITH time, {firstYear: span[1], lastYear: span[2]} AS years
            WITH time, years, [name IN keys(years) WHERE time[name] <> years[name]
                               AND NOT name IN coalesce(time._theirs, [])] AS users
            SET time.firstYear = coalesce(time.firstYear, years.firstYear),
                time.lastYear = coalesce(time.lastYear, years.lastYear)
            FOREACH (_ IN users[..1] | SET time._theirs = coalesce(time._theirs, []) + users)
            """,
            spans=[list(span) for span in spans[start : start + _BATCH]],
        )


_MIGRATIONS: dict[int, Callable[[WriteLock], None]] = {2: _add_years}
"""The step that leads to each format from the one before it."""


def migrate(lock: WriteLock) -> Manifest:
    """Read the manifest, after bringing the graph to today's format if it has an earlier one."""
    manifest = read_manifest(lock.graph)
    for number in range(manifest.format + 1, FORMAT + 1):
        log.info("Upgrading the graph to format %d. Earlier releases of gbsflow cannot open it then.", number)
        _MIGRATIONS[number](lock)
        manifest.format = number
        lock.save(manifest)
    return manifest


def read_migrated(graph: Graph) -> Manifest:
    """Like `migrate`, for a caller that does not hold the write lock. It takes the lock only if it must."""
    if (manifest := read_manifest(graph)).format == FORMAT:
        return manifest
    with write_lock(graph, "upgrade") as lock:
        return migrate(lock)
