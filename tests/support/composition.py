"""Runs loads with no Neo4j: the planned writes are applied to a graph that is a few Python sets."""

import json
from collections import Counter
from datetime import UTC, datetime

from support.projects import state_folder

from gbsflow.claims.model import CLAIMS, ClaimsVersion, replaced
from gbsflow.claims.summary import Rows
from gbsflow.claims.tables import save_claims
from gbsflow.common.sql import database, load
from gbsflow.database.write.baseline import Baseline
from gbsflow.database.write.planning import plan


class PlannedGraph:
    def __init__(self):
        self.folder = state_folder()
        self.state, self.nodes, self.arcs = {}, {}, Counter()
        self.folder.record_state({})

    def load(self, dataset, rows, **settings):
        summary = dataset.check(rows, allow_deletions=True, **settings)
        if summary.status != "unchanged":
            self.replace(dataset.name, self.folder.version(summary.run))

    def merge(self, pairs):
        """Give a dataset of its own the claim that each pair of ids is one node."""
        run = self.folder.begin("merges", "check").run
        with database(self.folder.work(run)) as db:
            for table, columns in CLAIMS.items():
                load(db, table, columns, [(*pair, 0) for pair in pairs] if table == "same" else [])
            save_claims(db, self.folder.claims(run))
        (self.folder.claims(run) / "schema.json").write_text(self.schema)
        empty = {"built_on": {}, "rows": Rows(), "skipped": {}, "notes": {}, "nodes": 0, "arcs": 0}
        names = {"run": run, "dataset": "merges", "domain": "letters", "fingerprint": run, "content": run}
        version = ClaimsVersion(**names, **empty, precedence=0, made=datetime.now(UTC))
        self.folder.write_version(version)
        self.replace("merges", version)

    def replace(self, dataset, version):
        new = replaced(self.state, dataset, version)
        with self.folder.scratch() as scratch, database(scratch) as db:
            plan(db, self.folder, Baseline(self.state), new)
            for node, entity, values, old_values in db.execute(
                "SELECT id, entity, props, old_props FROM node_changes"
            ).fetchall():
                assert self.nodes.pop(node, (None, None))[1] == old_values
                if entity:
                    self.nodes[node] = entity, values
            for *ends, values, old_values in db.execute(
                "SELECT subject, type, object, props, old_props FROM arc_changes"
            ).fetchall():
                self.arcs.update([(*ends, values)] if values else [])
                self.arcs.subtract([(*ends, old_values)] if old_values else [])
        if version and dataset != "merges":
            self.schema = (self.folder.claims(version.run) / "schema.json").read_text()
        self.state = new
        self.folder.record_state(new)

    def name_of(self, node):
        values = json.loads(self.nodes[node][1])
        return values.get("shelfmark") or values.get("year") or values["name"]

    def content(self):
        """The attributes of letters and people by their names, and the arcs between names."""
        assert set(self.arcs.values()) <= {0, 1}
        nodes = {
            self.name_of(node): {} if entity == "Year" else json.loads(values)
            for node, (entity, values) in self.nodes.items()
            if entity != "Timeline"
        }
        arcs = {
            (self.name_of(subject), name, self.name_of(object_), json.loads(values).get("role"))
            for subject, name, object_, values in +self.arcs
            if "Timeline" not in (self.nodes[subject][0], self.nodes[object_][0])
        }
        return nodes, arcs
