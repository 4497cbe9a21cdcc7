"""A large source reaches the disk in many files, which are written in the background."""

import errno

import pytest
from support.letters import RULES, letter, many

import gbsflow
from gbsflow.stages.read import staging
from gbsflow.stages.transform import output

WITH_SOCIETIES = RULES.replace(
    "arcs:\n",
    "  society: {entity: Society, key: [name], attributes: {name: Society}}\n"
    "arcs:\n  - {subject: writer, relationship: joined, object: society, attributes: {since: Since}}\n",
)
ROWS = [
    *many(30, Subject=" On the\r\ntides ", Written="1890-03-02"),
    letter("A", Born="ca. 1815", Society="Guild", Since="1840", Answers="MS 1", Role="scribe"),
    letter("B", Pages="many"),
    letter("C", Answers="lost"),
]


@pytest.fixture
def all_is_large(monkeypatch):
    def switch():
        monkeypatch.setattr(output, "OWN_FILE_ROWS", 0)
        monkeypatch.setattr(staging, "_BUFFERED_BYTES", 0)

    return switch


def test_the_graph_and_the_account_are_those_of_a_small_source(letters, graph, all_is_large):
    letters.rules = WITH_SOCIETIES
    small, dump = letters.load(ROWS, on_error="quarantine"), graph.dump()
    assert small.rows.rejected == 2
    gbsflow.remove("letters")
    all_is_large()
    large = letters.load(ROWS, on_error="quarantine")
    assert (large.rows, large.violations, graph.dump()) == (small.rows, small.violations, dump)


@pytest.mark.parametrize(("module", "writer"), [(staging, "_save"), (output, "save")])
def test_a_write_that_fails_in_the_background_fails_the_run(
    letters, all_is_large, monkeypatch, module, writer
):
    faults, write = [OSError(errno.ENOSPC, "No space left on device")], getattr(module, writer)

    def fail_once(*arguments):
        if faults:
            raise faults.pop()
        write(*arguments)

    all_is_large()
    monkeypatch.setattr(module, writer, fail_once)
    with pytest.raises(gbsflow.GbsflowError, match="The disk is full"):
        letters.check(many(3))
