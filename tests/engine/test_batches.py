from contextlib import nullcontext

from support.letters import many

from gbsflow import progress
from gbsflow.write import batches


def test_batches_are_bounded_by_bytes(letters, graph, monkeypatch):
    monkeypatch.setattr(batches, "MAX_BYTES", 25_000)
    sizes = []
    with progress.shown_by(lambda what, total: nullcontext(sizes.append if what == "Writing" else id)):
        letters.load(many(6, Subject="x" * 10_000))
    assert sizes[1:3] == [2, 2]
    assert graph.rows("MATCH (l:Letter) RETURN sum(size(l.title)) AS size") == [{"size": 60_000}]
