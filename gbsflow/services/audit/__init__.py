"""Compares the live graph with what the datasets assert, and with their schemas."""

from pydantic import BaseModel, computed_field

from gbsflow.claims.recording import operation
from gbsflow.claims.summary import EXAMPLES, Finding, Summary
from gbsflow.common.sql import Database
from gbsflow.database import claims_backup
from gbsflow.database.context import Context
from gbsflow.database.lock import write_lock
from gbsflow.database.migrations import migrate
from gbsflow.database.write.baseline import read_baseline
from gbsflow.database.write.planning import plan
from gbsflow.database.write.transition import writing
from gbsflow.services.audit.schema import schema_findings

_KINDS = {
    "created": "that are missing",
    "updated": "that differ from what is asserted",
    "deleted": "that are marked as gbsflow's, but that no dataset asserts",
}


class Audit(BaseModel):
    differences: list[Finding] = []
    """Differences from the datasets' claims. A repair corrects them."""
    violations: list[Finding] = []
    """Violations of the schemas. A repair does not change data that a user added."""
    conflicts: list[Finding] = []
    repair: Summary | None = None

    @computed_field  # type: ignore[prop-decorator]
    @property
    def ok(self) -> bool:
        return not self.violations and (self.repair is not None or not self.differences)


def audit(context: Context, *, repair: bool = False) -> Audit:
    """Read the whole graph back and compare. `repair` writes what the datasets assert over what differs."""
    state_folder, found = context.state_folder, Audit()
    with (
        state_folder.scratch() as scratch,
        context.connect() as graph,
        write_lock(graph, "audit") as lock,
        context.duckdb(scratch) as db,
    ):
        manifest = migrate(lock)
        baseline = read_baseline(graph, state_folder, manifest, intact=False)
        new = baseline.partial[-1] if manifest.pending else baseline.state
        claims_backup.save(lock, state_folder, new)
        found.conflicts = plan(db, state_folder, baseline, new, graph, strays=True).conflicts
        found.differences = _differences(db)
        if manifest.pending:
            unfinished = f"Run {manifest.pending.run} was cut short."
            found.differences.insert(0, Finding(kind="unfinished runs", count=1, examples=[unfinished]))
        if not (repair and found.differences):
            found.violations = schema_findings(graph, state_folder, new)
            return found
    with operation(state_folder, "", "repair") as found.repair, writing(context, found.repair) as writer:
        writer.repair()
        found.violations = schema_findings(writer.lock.graph, state_folder, writer.state)
    return found


def _differences(db: Database) -> list[Finding]:
    """Describe the planned changes as findings.

    Reads: node_changes, arc_changes, new_nodes, live_nodes. Makes: captions.
    """
    db.execute(
        """
        CREATE TABLE captions AS
        SELECT id, min(coalesce(entity, 'node') || ' ' || quoted(caption(props))) AS caption
        FROM (SELECT id, entity, props FROM new_nodes
              UNION ALL SELECT id, entity, props FROM live_nodes ANTI JOIN new_nodes USING (id))
        GROUP BY id
        """
    )
    described = {
        "nodes": "SELECT action, kept, caption AS text FROM node_changes LEFT JOIN captions USING (id)",
        "arcs": "SELECT action, kept, s.caption || ' -' || type || '-> ' || o.caption AS text "
        "FROM arc_changes LEFT JOIN captions AS s ON s.id = subject LEFT JOIN captions AS o ON o.id = object",
    }
    return [
        Finding(kind=f"{things} {_KINDS[action]}", count=count, examples=examples or [])
        for things, rows in described.items()
        for action, count, examples in db.execute(
            f"SELECT action, count(*), min(text, {EXAMPLES}) FROM ({rows}) "
            "WHERE NOT (kept AND action = 'deleted') GROUP BY action ORDER BY action"
        ).fetchall()
    ]
