"""Two runs on one graph."""

from concurrent.futures import ThreadPoolExecutor, wait

import pytest
from support.crashes import launch
from support.letters import Letters, many
from support.projects import connect

from gbsflow import GbsflowError
from gbsflow.database import lock


def test_runs_from_separate_state_folders_write_one_at_a_time(letters, graph, fresh, tmp_path, monkeypatch):
    diaries = Letters(letters.folder, "diaries")
    mappings = [letters.write(many(200, Written="1890")), diaries.write(many(300, Pages=1))]
    running = []
    for number, mapping in enumerate([*mappings, mappings[0]]):
        monkeypatch.setenv("GBSFLOW_HOME", str(tmp_path / f"home{number}"))
        running.append(launch("ingest", mapping))
    for process in running:
        process.join()
    assert [process.exitcode for process in running] == [0, 0, 0]
    assert graph.dump() == fresh(*mappings)


def test_a_holder_that_beats_is_waited_for(graph, monkeypatch, caplog):
    monkeypatch.setattr(lock, "BEAT_SECONDS", 0.05)
    monkeypatch.setattr(lock, "SILENT_SECONDS", 2)
    caplog.set_level("INFO", "gbsflow")

    def follow():
        with lock.write_lock(connection, "next"):
            return "written"

    with connect() as connection, ThreadPoolExecutor(1) as other:
        with lock.write_lock(connection, "first") as first:
            following = other.submit(follow)
            assert wait([following], timeout=4).not_done
            first.run("CREATE (:Note)")
        assert following.result() == "written"
    assert "Waiting for run first" in caplog.text


def test_a_holder_that_falls_silent_loses_the_lock_and_can_write_no_more(graph, monkeypatch):
    with connect() as connection:
        monkeypatch.setattr(lock, "BEAT_SECONDS", 3600)
        with lock.write_lock(connection, "silent") as silent:
            monkeypatch.setattr(lock, "BEAT_SECONDS", 0.1)
            monkeypatch.setattr(lock, "SILENT_SECONDS", 0.3)
            with lock.write_lock(connection, "next") as following:
                following.run("CREATE (:Note {by: 'next'})")
                with pytest.raises(GbsflowError, match="another run took it over"):
                    silent.run("CREATE (:Note {by: 'silent'})")
    assert graph.rows("MATCH (n:Note) RETURN n.by AS by") == [{"by": "next"}]
