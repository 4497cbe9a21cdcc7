import logging
from contextlib import nullcontext

from support.letters import many
from support.projects import connect

from gbsflow.common import progress
from gbsflow.common.sql import database
from gbsflow.database.lock import write_lock
from gbsflow.database.write import batches


def test_batches_are_bounded_by_bytes(letters, graph, monkeypatch):
    monkeypatch.setattr(batches, "MAX_BYTES", 25_000)
    sizes = []
    with progress.shown_by(lambda what, total: nullcontext(sizes.append if what == "Writing" else id)):
        letters.load(many(6, Subject="x" * 10_000))
    assert sizes[1:3] == [2, 2]
    assert graph.rows("MATCH (l:Letter) RETURN sum(size(l.title)) AS size") == [{"size": 60_000}]


def test_a_large_result_goes_whole_and_in_order_in_full_batches(graph, tmp_path):
    with database(tmp_path) as db, connect() as connected, write_lock(connected, "test") as lock:
        db.execute("CREATE TABLE numbers AS SELECT range AS n, '{}' AS props FROM range(250000)")
        sender = batches.Sender(db, lock, lambda done: None)
        sent = list(sender.send("FROM numbers ORDER BY n DESC", lambda batch: lambda tx: None, lanes=2))
    assert [len(batch) for batch, _ in sent] == [20_000] * 12 + [10_000]
    assert [n for batch, _ in sent for n in batch["n"].to_pylist()] == list(range(250_000))[::-1]


def test_the_driver_does_not_spell_out_batches(letters, graph, caplog, either_statement):
    with caplog.at_level(logging.DEBUG, "neo4j"):
        letters.load(many(3, Subject="On the tides"))
    assert "CREATE (n:" in caplog.text
    assert "On the tides" not in caplog.text
