"""Saves the tables that the transform stage leaves for validation, as Parquet."""

import shutil
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from gbsflow.common.sql import PARQUET, Database, parquet, save, scalar

MAPPED = {
    "node_rows": "place BIGINT, id BIGINT, labels VARCHAR, props VARCHAR",
    "arc_rows": "place BIGINT, subject BIGINT, type VARCHAR, object BIGINT, props VARCHAR",
    "domain_rows": "place BIGINT, id BIGINT, name VARCHAR",
    "time_nodes": "id BIGINT, entity VARCHAR, labels VARCHAR, props VARCHAR, instant BIGINT",
    "time_arcs": "subject BIGINT, type VARCHAR, object BIGINT",
    "ids": "rule VARCHAR, source_id VARCHAR, id BIGINT",
    "skipped": "place BIGINT, rule VARCHAR",
    "one_ended_arcs": "place BIGINT, field VARCHAR",
    "ballots": "place BIGINT, id BIGINT, attribute VARCHAR, witness VARCHAR, variants VARCHAR, room BIGINT",
    "violations": "place BIGINT, kind VARCHAR, field VARCHAR, message VARCHAR",
}
"""The tables and their columns.

`one_ended_arcs` lists the rows that name only one end of an arc. `ballots` lists the attributes on which each
row asks for a vote, with the attribute that keeps the variants and its length.
"""

OWN_FILE_ROWS = 20_000
"""From this size on, a rule's rows go straight to a file of their own."""

# A row group is held in memory whole, beside the next rule's work.
_FORM = f"{PARQUET}, ROW_GROUP_SIZE_BYTES '16MB'"


class Output:
    """Collects the rows that the rules make, in the tables of `MAPPED` or in files of their own."""

    def __init__(self, db: Database, folder: Path, saver: Executor) -> None:
        self._db = db
        self._folder = folder
        self._saver = saver
        self._saving: Future[None] | None = None
        self._numbers = count()

    def take_result(self, **queries: Sequence[str]) -> None:
        """Add to each named table what its queries select from the table `result`, which is then used up.

        A large result is saved in the background, since the next rule begins with work for one thread only.

        Reads: result, which may be dropped. Changes: the tables named by the keywords.
        """
        rows = {table: " UNION ALL ".join(parts) for table, parts in queries.items() if parts}
        if scalar(self._db, "SELECT count(*) FROM result") < OWN_FILE_ROWS:
            for table, query in rows.items():
                self._db.execute(f"INSERT INTO {table} {query}")
            return
        self._await_saving()
        self._db.execute("ALTER TABLE result RENAME TO being_saved")
        # The table itself lends the columns their names and types.
        lent = "WITH result AS NOT MATERIALIZED (FROM being_saved) (FROM {} LIMIT 0) UNION ALL {}"
        self._saving = self._saver.submit(self._save, {t: lent.format(t, query) for t, query in rows.items()})

    def finish(self) -> None:
        """Save the remaining rows.

        Reads: the tables of `MAPPED`.
        """
        self._await_saving()
        self._save({table: f"FROM {table}" for table in MAPPED})

    def _save(self, queries: Mapping[str, str]) -> None:
        number = next(self._numbers)
        save(self._db, {self._folder / f"{t}-{number}.parquet": query for t, query in queries.items()}, _FORM)

    def _await_saving(self) -> None:
        if self._saving:
            self._saving.result()
        self._db.execute("DROP TABLE IF EXISTS being_saved")


@contextmanager
def mapped_output(db: Database, work: Path) -> Iterator[Output]:
    """Create empty tables, and save them on exit, replacing the files of any earlier attempt.

    Makes: the tables of `MAPPED`.
    """
    shutil.rmtree(folder := work / "mapped", ignore_errors=True)
    folder.mkdir()
    for table, columns in MAPPED.items():
        db.execute(f"CREATE TABLE {table} ({columns})")
    with ThreadPoolExecutor(1) as saver:
        output = Output(db, folder, saver)
        yield output
        output.finish()


def open_mapped(db: Database, work: Path) -> None:
    """Open the files that `mapped_output` saved. Only `violations` can be changed.

    Makes: the tables of `MAPPED`.
    """
    for table in MAPPED:
        kind = "TABLE" if table == "violations" else "VIEW"
        files = sorted((work / "mapped").glob(f"{table}-*.parquet"))
        db.execute(f"CREATE {kind} {table} AS FROM {parquet(*files)}")
