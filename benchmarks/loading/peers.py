"""The other loaders, as commands: `python -m loading.peers LOADER FOLDER`, on the files of graphs.py.

Each gets uniqueness constraints first, large batches and arcs in the order of their subjects. None parses,
validates or de-duplicates anything.
"""

import json
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from neo4j import Driver, GraphDatabase

BATCH_ROWS = 20_000

Manifest = dict[str, list[dict[str, Any]]]


def graphio(folder: Path, manifest: Manifest) -> None:
    from graphio import NodeSet, RelationshipSet

    database = os.environ["NEO4J_DATABASE"]
    with _connect() as driver:
        _constrain(driver, manifest)
        for group in manifest["nodes"]:
            others = [label for label in group["labels"] if label != group["entity"]]
            nodes = NodeSet([group["entity"]], merge_keys=["_id"], additional_labels=others)
            nodes.add_nodes(_rows(folder, group))
            nodes.merge(driver, batch_size=BATCH_ROWS, database=database)
        for group in manifest["arcs"]:
            # graphio merges on the type alone, so the distinguishing attribute goes in with the type.
            arcs = RelationshipSet(group["pattern"], [group["subject"]], [group["object"]], ["_id"], ["_id"])
            for row in _rows(folder, group):
                arcs.add_relationship({"_id": row.pop("_subject")}, {"_id": row.pop("_object")}, row)
            arcs.merge(driver, batch_size=BATCH_ROWS, database=database)


def etl_lib(folder: Path, manifest: Manifest) -> None:
    """Sequential tasks: the library's parallel ones deadlock on shared nodes."""
    import pyarrow.parquet as pq
    from etl_lib.core.ETLContext import ETLContext
    from etl_lib.core.Task import TaskGroup
    from etl_lib.task.data_loading.ParquetLoad2Neo4jTask import ParquetLoad2Neo4jTask

    context = ETLContext(dict(os.environ))

    class Load(ParquetLoad2Neo4jTask):
        def __init__(self, group: dict[str, Any], merge: str, changes: list[str]) -> None:
            file = folder / f"{group['file']}.parquet"
            super().__init__(context, file, batch_size=BATCH_ROWS)
            changes += [f"x.{name} = row.{name}" for name in pq.read_schema(file).names if name[0] != "_"]
            self.query = f"UNWIND $batch AS row {merge}" + (f" SET {', '.join(changes)}" if changes else "")

        def _cypher_query(self) -> str:
            return self.query

    tasks = [
        Load(group, f"MERGE (x:{group['entity']} {{_id: row._id}})", ["x:" + ":".join(group["labels"])])
        for group in manifest["nodes"]
    ]
    for group in manifest["arcs"]:
        ends = f"(a:{group['subject']} {{_id: row._subject}}), (b:{group['object']} {{_id: row._object}})"
        tasks.append(Load(group, f"MATCH {ends} MERGE (a)-[x:{group['pattern']}]->(b)", []))
    with context.neo4j.driver as driver:
        _constrain(driver, manifest)
        load = TaskGroup(context, tasks, "load")
        context.reporter.register_tasks(load)
        if not (result := load.execute()).success:
            sys.exit(str(result.error))


def importer(folder: Path, manifest: Manifest) -> None:
    """The limit: the bare offline importer, then the server's start and the constraints."""
    from gbsflow.database.server import PrivateServer
    from gbsflow.database.server.importer import choose_memory_options, choose_reading_options
    from gbsflow.settings import Settings

    server = PrivateServer(Settings.from_environment())
    server.import_store(
        [
            *choose_reading_options(),
            *choose_memory_options(sum(group["rows"] for groups in manifest.values() for group in groups)),
            *(
                f"--nodes={':'.join(group['labels'])}={folder / group['file']}.csv"
                for group in manifest["nodes"]
            ),
            f"--relationships={folder / 'arcs.csv'}",
        ]
    )
    address = server.start()
    with GraphDatabase.driver(address.uri, auth=(address.username, address.password)) as driver:
        _constrain(driver, manifest)


def _connect() -> Driver:
    login = os.environ["NEO4J_USERNAME"], os.environ["NEO4J_PASSWORD"]
    return GraphDatabase.driver(os.environ["NEO4J_URI"], auth=login)


def _constrain(driver: Driver, manifest: Manifest) -> None:
    for entity in sorted({group["entity"] for group in manifest["nodes"]}):
        driver.execute_query(f"CREATE CONSTRAINT IF NOT EXISTS FOR (n:{entity}) REQUIRE n._id IS UNIQUE")


def _rows(folder: Path, group: dict[str, Any]) -> Iterator[dict[str, Any]]:
    import pyarrow.parquet as pq

    for batch in pq.ParquetFile(folder / f"{group['file']}.parquet").iter_batches():
        yield from batch.to_pylist()


LOADERS = {"graphio": graphio, "neo4j-etl-lib": etl_lib, "importer": importer}


def main() -> None:
    folder = Path(sys.argv[2])
    LOADERS[sys.argv[1]](folder, json.loads((folder / "manifest.json").read_text()))


if __name__ == "__main__":
    main()
