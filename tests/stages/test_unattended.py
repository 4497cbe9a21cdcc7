"""Expectations, outages and `status`, without a database."""

import json
import shutil
from datetime import UTC, datetime, timedelta
from pathlib import Path

import duckdb
import pytest
from support.http import Reply, files, serve
from support.oai import Repository, dublin_core
from support.offline import RULES, claims, load, table, write_files, write_mapping
from support.projects import state_folder
from support.sparql import Engine
from typer.testing import CliRunner

import gbsflow
from gbsflow.cli.app import build_app

BAD = ",No mark\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GBSFLOW_HOME", str(tmp_path / "home"))
    monkeypatch.delenv("NEO4J_URI", raising=False)
    write_mapping()


def held(attribute="shelfmark", dataset="post"):
    nodes = duckdb.read_parquet(str(state_folder().claims(claims(dataset).run) / "nodes.parquet"))
    return {json.loads(props).get(attribute) for (props,) in nodes.select("props").fetchall()} - {None}


def partly(*paths, **settings):
    with pytest.raises(gbsflow.PartlyLoaded) as failure:
        load(*paths, allow_deletions=True, **settings)
    assert failure.value.summary.status == "failed"
    return failure.value.summary


def status(*arguments):
    result = CliRunner().invoke(build_app(), ["status", *arguments, "--json"])
    return result.exit_code, [each["health"] for each in json.loads(result.stdout)]


@pytest.mark.parametrize(
    ("expect", "problem"),
    [
        ("max_rejects: 2, min_rows: 8", None),
        ("max_rejects: 20%", None),
        ("max_rejects: 0", "line 5: 2 of 10 rows are invalid, and max_rejects is 0"),
        ("max_rejects: 19.5%", "max_rejects is 19.5%"),
        ("min_rows: 9", "has 8 valid rows, and min_rows is 9"),
        ("max_rejects: 0.2", "line 5.*neither a count"),
        ("max_age: 3", "line 5.*not a length of time"),
        ("min_row: 3", 'Did you mean "min_rows"'),
    ],
)
def test_a_run_must_meet_the_expectations(expect, problem):
    write_mapping(rules=f"{RULES}\nexpect: {{{expect}}}")
    write_files("shelf", {"a.csv": table("A", 8) + BAD * 2})
    if problem:
        with pytest.raises(gbsflow.GbsflowError, match=problem):
            load(on_error="quarantine")
    else:
        assert load(on_error="quarantine").status == "done"


def test_a_snapshot_of_nothing_but_rejects_fails_and_they_are_grouped_by_reason():
    write_files("shelf", {"a.csv": table("A", 0) + "a,b,c\n" * 4 + "a,b,c,d\n" * 3})
    with pytest.raises(gbsflow.Refused, match=r"(?s)7 of them: for example.*No row of this snapshot"):
        load(on_error="quarantine", options={"header": 1})
    assert status() == (1, ["failed"])


def test_status_needs_no_mapping_and_counts_an_unchanged_run_as_fresh():
    assert status() == (1, [])
    write_mapping(rules=f"{RULES}\nexpect: {{max_age: 36h}}")
    write_files("shelf", {"a.csv": table("A", 2)})
    first = load()
    assert status() == (0, ["ok"])
    first.started = datetime.now(UTC) - timedelta(days=2)
    state_folder().end(first)
    state_folder().record_state({"post": claims().model_copy(update={"made": first.started})})
    assert status("post") == (1, ["overdue"])
    assert load().status == "unchanged"
    Path("post.yaml").unlink()
    assert status() == (0, ["ok"])
    assert status("library") == (1, ["not loaded"])
    with pytest.raises(gbsflow.UsageError, match='Did you mean "post"'):
        gbsflow.status("pots")


def test_a_dead_url_keeps_exactly_its_own_part():
    both = b"S,Shared\n"
    served = {"/a.csv": table("A", 2).encode() + both, "/b.csv": table("B", 1).encode() + both}
    with serve(files(served)) as server:
        urls = [f"{server.url}/a.csv", f"{server.url}/b.csv?token=hunter2"]
        load(*urls)
        away = served.pop("/b.csv")
        served["/a.csv"] = table("A", 1).encode() + b"N,Newcomer\n"
        summary = partly(*urls)
        assert held() == {"A0", "N", "B0", "S"}
        assert summary.unreachable == [f"{server.url}/b.csv?token=***"]
        assert "hunter2" not in summary.model_dump_json()
        assert status() == (1, ["failed"])
        page = gbsflow.write_report(summary.run).read_text("utf-8")
        assert "New in" in page and "Newcomer" in page and "Withdrawn from" in page and "On tides 1" in page

        partly(*urls)
        assert held() == {"A0", "N", "B0", "S"}
        served["/b.csv"] = away
        assert [load(*urls).status, load(*urls).status] == ["done", "unchanged"]
        assert status() == (0, ["ok"])

        served.clear()
        with pytest.raises(gbsflow.HttpStatusError):
            load(*urls)


@pytest.mark.parametrize("cause", ["lost copy", "new address"])
def test_nothing_is_deleted_if_the_dead_urls_part_is_not_known(cause):
    served = {"/a.csv": table("A", 2).encode(), "/b.csv": table("B", 1).encode()}
    with serve(files(served)) as server:
        first = load(*(server.url + path for path in served))
        served.pop("/b.csv")
        served["/a.csv"] = table("N", 1).encode()
        if cause == "lost copy":
            shutil.rmtree(state_folder().fetched(first.run))
        for _ in range(2):
            partly(f"{server.url}/a.csv", f"{server.url}/{'b' if cause == 'lost copy' else 'c'}.csv")
            assert held() == {"A0", "A1", "B0", "N0"}


def test_a_dead_repository_keeps_its_records_and_its_bookmark():
    north, south, answers = Repository(), Repository(), {}
    for repository, title in ((north, "Elm"), (north, "Oak"), (south, "Palm")):
        repository.put(f"oai:x:{title}", dublin_core(title))
    with serve(north) as one, serve(lambda request: answers.get("all") or south(request)) as other:
        load(one.url, other.url, dataset="learning")
        north.put("oai:x:Elm", None)
        answers["all"] = Reply("<html><body>Back on Monday</body></html>")
        for options in ({}, {"full": True}):
            partly(one.url, other.url, dataset="learning", options=options)
            assert held("title", "learning") == {"Oak", "Palm"}
        answers.clear()
        assert load(one.url, other.url, dataset="learning").status == "done"
        assert "from" in other.requests[-1].params


def test_a_dead_sparql_endpoint_keeps_its_part():
    query = "SELECT ?mark ?title WHERE { ?letter <urn:mark> ?mark ; <urn:title> ?title }"
    write_mapping(f'connector: sparql, refresh: true, query: "{query}"')
    north, south = (Engine(f'<urn:l> <urn:mark> "{mark}" ; <urn:title> "T" .') for mark in "NS")
    with serve(north) as one, serve(south) as other:
        urls = [f"{server.url}/sparql" for server in (one, other)]
        load(*urls)
        north.turtle = north.turtle.replace('"N"', '"M"')
        south.faults = dict.fromkeys(range(99), Reply(status=404))
        assert partly(*urls).unreachable == urls[1:]
    assert held() == {"M", "S"}


def test_a_url_that_failed_as_a_piece_is_not_taken_for_empty():
    served = {"/a.csv": table("A", 1).encode(), "/b.csv": table("B", 1).encode()}
    with serve(files(served)) as server:
        urls = [server.url + path for path in served]
        load(*urls)
        served.pop("/b.csv")
        partly(*urls, mode="pieces")
        partly(*urls)
    assert held() == {"A0", "B0"}
