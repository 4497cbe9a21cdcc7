"""A large first load into the private server, by Neo4j's offline importer."""

import logging
import os

from gbsflow.claims.model import Version
from gbsflow.claims.state_folder import Store
from gbsflow.claims.summary import Summary
from gbsflow.common import progress
from gbsflow.common.sql import database
from gbsflow.database.connection import connect
from gbsflow.database.lock import take_turn
from gbsflow.database.manifest import Head, Pending
from gbsflow.database.server import PrivateServer
from gbsflow.database.server.importer import memory_options
from gbsflow.database.server.location import named_address
from gbsflow.database.write.import_files import write_import_files
from gbsflow.database.write.planning import plan
from gbsflow.errors import GbsflowError

log = logging.getLogger(__name__)

LARGE = 300_000
"""Below this many nodes and arcs, Bolt is done before the importer's own Java has started and stopped."""


def imported(store: Store, summary: Summary, version: Version) -> bool:
    """Import a dataset if the private database is empty and the load is large. The change stays pending."""
    if named_address(os.environ) or version.nodes + version.arcs < LARGE:
        return False
    server = PrivateServer(store.home)
    existed = server.has_store
    if existed and not _stop_if_empty(server, summary.run):
        return False
    state, work = {version.dataset: version}, store.work(summary.run)
    try:
        with database(work) as db:
            planned = plan(db, store, {}, state)
            head = Head(pending=Pending(run=summary.run, state=state))
            arguments = write_import_files(db, work / "import", head)
        arguments = [*memory_options(version.nodes + version.arcs), *arguments]
        with progress.step("Importing"):
            if not server.import_store(arguments, replace_existing=existed):
                return False
    except GbsflowError as error:
        log.info("Writing over Bolt, because the offline import failed. %s", error)
        return False
    planned.add_to(summary)
    summary.notes["nodes and arcs written by the offline importer"] = version.nodes + version.arcs
    return True


def _stop_if_empty(server: PrivateServer, run: str) -> bool:
    """An index that a user made is something, too."""
    with connect() as graph, take_turn(graph, run):
        if graph.rows("MATCH (n) WHERE NOT n:_Graph RETURN 1 LIMIT 1") or graph.rows(
            "SHOW INDEXES YIELD name, type WHERE type <> 'LOOKUP' AND NOT name STARTS WITH 'gbsflow_'"
        ):
            return False
        server.stop()
    return True
