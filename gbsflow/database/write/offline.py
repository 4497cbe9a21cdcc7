"""A large first load into the private server, by Neo4j's offline importer."""

import logging

from gbsflow.claims.model import ClaimsVersion
from gbsflow.claims.summary import Summary
from gbsflow.common import progress
from gbsflow.database.connection import Graph
from gbsflow.database.context import Context
from gbsflow.database.lock import write_lock
from gbsflow.database.manifest import GraphCounts, Manifest, Pending
from gbsflow.database.server.importer import choose_memory_options
from gbsflow.database.write.baseline import Baseline
from gbsflow.database.write.import_files import write_import_files
from gbsflow.database.write.planning import plan, with_derived_claims
from gbsflow.errors import GbsflowError

log = logging.getLogger(__name__)

LARGE = 300_000
"""Below this many nodes and arcs, Bolt is done before the importer's own Java has started and stopped."""


def try_offline_import(context: Context, summary: Summary, version: ClaimsVersion) -> bool:
    """Import a dataset if the private database is empty and the load is large. The change stays pending."""
    if not context.is_private or version.nodes + version.arcs < LARGE:
        return False
    server, state_folder = context.private_server, context.state_folder
    serial = server.serial_if_new()
    if serial is None:
        serial = _stop_if_empty(context, summary.run)
    if serial is None:
        return False
    # If the import is not made, the writer derives the claims again, and reports them itself.
    work, derived = state_folder.work(summary.run), summary.model_copy(deep=True)
    try:
        state = with_derived_claims(context, {}, {version.dataset: version}, derived)
        with context.duckdb(work) as db:
            planned = plan(db, state_folder, Baseline({}), state, verify=True)
            if planned.violations:
                return False
            counts = GraphCounts(arc_checksums=planned.arc_checksums)
            manifest = Manifest(pending=Pending(run=summary.run, state=state), counts=counts)
            arguments = write_import_files(db, work / "import", manifest)
        arguments = [*choose_memory_options(version.nodes + version.arcs), *arguments]
        with progress.step("Importing"):
            if not server.import_store(arguments, serial=serial):
                return False
    except GbsflowError as error:
        log.info("Writing over Bolt, because the offline import failed. %s", error)
        return False
    for field in ("notes", "warnings", "review", "merges", "merges_file"):
        setattr(summary, field, getattr(derived, field))
    planned.add_to(summary)
    summary.notes["nodes and arcs written by the offline importer"] = version.nodes + version.arcs
    return True


def _stop_if_empty(context: Context, run: str) -> int | None:
    """Stop the private server if it is empty and no other command uses it. Then return its serial number."""
    with context.connect() as graph, write_lock(graph, run):
        return context.private_server.stop_if_unused(lambda: _is_empty(graph))


def _is_empty(graph: Graph) -> bool:
    """Whether the database holds no data, and no index of a user's."""
    return not graph.rows("MATCH (n) WHERE NOT n:_Graph RETURN 1 LIMIT 1") and not graph.rows(
        "SHOW INDEXES YIELD name, type WHERE type <> 'LOOKUP' AND NOT name STARTS WITH 'gbsflow_'"
    )
