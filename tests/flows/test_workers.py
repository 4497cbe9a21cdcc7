"""The committed prefect.yaml, on a work pool."""

import json
import os
import subprocess
import sys
import threading
from contextlib import ExitStack
from pathlib import Path

import psutil
import pytest
from support import http
from support.prefect import background, eventually, kill_tree
from support.prefect_letters import letters, write_mapping, years

import gbsflow
from gbsflow.flows.schedules import GRAPHS
from gbsflow.services.demo import SAMPLES

CHECKOUT = Path(__file__).parents[2]
DEPLOYMENTS = {**dict.fromkeys(GRAPHS, "nightly"), "dataset": "any", "backfill": "any"}


@pytest.fixture(scope="module")
def deployed(prefect_server):
    """By flow, as they were deployed. Their schedules are then taken away."""
    for command in (["work-pool", "create", "gbsflow", "--type", "process"], ["deploy", "--all"]):
        done = subprocess.run(
            [sys.executable, "-m", "prefect", "--no-prompt", *command],
            cwd=CHECKOUT,
            env=os.environ | prefect_server.environment,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stdout + done.stderr
    found = {flow: prefect_server.deployment(flow, name) for flow, name in DEPLOYMENTS.items()}
    for deployment in found.values():
        unschedule(prefect_server, deployment)
    return found


def unschedule(prefect_server, deployment):
    path = f"/deployments/{deployment['id']}/schedules"
    for schedule in prefect_server.call("GET", path):
        prefect_server.call("DELETE", f"{path}/{schedule['id']}")


@pytest.fixture(scope="module")
def start_worker(prefect_server, deployed, neo4j, tmp_path_factory):
    """Each has a folder of its own, whose sources.yaml names the samples, and takes one run at a time."""
    with ExitStack() as stack:

        def start():
            folder = tmp_path_factory.mktemp("worker")
            samples = {name: str(SAMPLES / name) for graph in GRAPHS.values() for name in graph.datasets}
            (folder / "sources.yaml").write_text(json.dumps(samples))
            environment = prefect_server.environment | neo4j.environment
            environment |= {"GBSFLOW_HOME": "", "PREFECT_WORKER_QUERY_SECONDS": "1"}
            command = ["prefect", "worker", "start", "--pool=gbsflow", "--limit=1"]
            return folder, stack.enter_context(background(command, folder, **environment))

        yield start


@pytest.fixture(scope="module")
def worker(start_worker):
    return start_worker()


def test_every_flow_has_a_schedule_and_serve_keeps_the_same_hours(deployed):
    crons = {flow: deployment["schedules"][0]["schedule"]["cron"] for flow, deployment in deployed.items()}
    assert crons.items() > {name: graph.cron for name, graph in GRAPHS.items()}.items()


def test_a_checkout_is_whole_without_an_editable_install():
    """Prefect imports from the working folder first. -S keeps the install's own finder out."""
    command = [sys.executable, "-S", "-c", "import gbsflow.flows, gbsflow.mappings"]
    assert subprocess.run(command, cwd=CHECKOUT).returncode == 0


def test_scheduled_runs_write_everything_then_nothing_then_the_change(
    graph, prefect_server, deployed, worker, tmp_path, monkeypatch
):
    same, changed = http.Reply(letters(range(10))), http.Reply(letters(range(1, 11)))
    with http.serve(http.in_turn(same, same, changed)) as server:
        prefect_server.keep_secret("letters-url", f"{server.url}/letters.csv?token=hunter2")
        parameters = {"dataset": str(write_mapping(tmp_path, "unused.csv")), "paths": ["secret:letters-url"]}
        schedule = {"schedule": {"interval": 4}, "parameters": parameters}
        deployment = deployed["dataset"]
        prefect_server.call("PATCH", f"/deployments/{deployment['id']}", schedules=[schedule])
        eventually(lambda: len(server.requests) == 3)
        unschedule(prefect_server, deployment)
        runs = eventually(lambda: (ended := prefect_server.ended_runs(deployment))[2:] and ended)
        assert {(run["state_type"], run["auto_scheduled"]) for run in runs} == {("COMPLETED", True)}
        monkeypatch.setenv("GBSFLOW_HOME", str(worker[0] / ".gbsflow"))
        written = [(run.status, str(run.nodes), str(run.arcs)) for run in reversed(gbsflow.runs("letters"))]
        assert written == [("done", "+13", "+21"), ("unchanged", "", ""), ("done", "+1 -1", "+2 -2")]
        # A run can slip past the end of its schedule. With no source, it would retry and hold the worker.
        eventually(lambda: prefect_server.is_idle(deployment))
    assert "| nodes | 1 | 0 | 1 |" in prefect_server.artifacts(runs[2])["letters-counts"]
    assert "letters: unchanged, so nothing to write." in prefect_server.log(runs[1])
    assert server.requests[0].params == {"token": "hunter2"}
    assert "hunter2" not in json.dumps([runs, prefect_server.log(runs[0]), prefect_server.artifacts(runs[0])])


def test_a_credential_in_a_parameter_is_refused(prefect_server, deployed, worker):
    with http.serve(http.files({})) as server:
        run = prefect_server.start(deployed["library"], paths=[f"{server.url}/oai?token=hunter2"])
        message = prefect_server.ended(run)["state"]["message"]
    assert "secret:BLOCK" in message and "hunter2" not in message and not server.requests


def test_the_latin_graph_loads_side_by_side_and_in_order(graph, prefect_server, deployed, worker):
    run = prefect_server.ended(prefect_server.start(deployed["latin"]))
    assert run["state_type"] == "COMPLETED", run["state"]["message"]
    statuses = {dataset.name: dataset.status for dataset in gbsflow.datasets()}
    assert [statuses[name] for name in GRAPHS["latin"].datasets] == ["loaded"] * 5
    tasks = prefect_server.tasks(run, last="latin-links: report")
    first = [name for name in GRAPHS["latin"].datasets if name != "latin-links"]
    ends = [tasks[f"{name}: report"]["end_time"] for name in first]
    assert max(tasks[f"{name}: begin"]["start_time"] for name in first) < min(ends)
    assert max(ends) < tasks["latin-links: begin"]["start_time"]
    assert {f"{name}-counts" for name in GRAPHS["latin"].datasets} <= prefect_server.artifacts(run).keys()


def test_a_failure_holds_back_only_the_datasets_that_require_it(graph, prefect_server, deployed, worker):
    sources = {name: ["nowhere"] for name in ("latin-wordnet", "latinise", "semeval-latin")}
    run = prefect_server.ended(prefect_server.start(deployed["latin"], sources=sources))
    assert run["state_type"] == "FAILED"
    assert "semeval-latin: nowhere does not exist." in run["state"]["message"]
    assert "latin-links: It was not run, because semeval-latin and latin-wordnet" in run["state"]["message"]
    assert "gbsflow.errors" not in prefect_server.log(run) + (worker[0] / "output.log").read_text("utf-8")
    assert [each.name for each in gbsflow.datasets() if each.status == "loaded"] == ["wikidata-authors"]


def test_two_workers_overlap_and_one_finishes_for_the_other(
    graph, prefect_server, deployed, worker, start_worker, tmp_path
):
    workers = [worker, start_worker()]
    texts = {"/a.csv": letters(range(300)), "/b.csv": letters(range(100, 400))}
    both_fetching, b_may_go = threading.Barrier(2, timeout=400), threading.Event()

    def respond(asked):
        both_fetching.wait()
        assert asked.path == "/a.csv" or b_may_go.wait(400)
        return http.Reply(texts[asked.path])

    def start_both():
        return [prefect_server.start(deployed["dataset"], dataset=str(mapping)) for mapping in mappings]

    def count_letters():
        return graph.rows("MATCH (l:Letter) RETURN count(l) AS count")[0]["count"]

    with http.serve(respond) as server:
        mappings = [write_mapping(tmp_path, f"{server.url}/{name}.csv", name) for name in "ab"]
        b_may_go.set()
        assert [prefect_server.ended(run)["state_type"] for run in start_both()] == ["COMPLETED"] * 2
        assert count_letters() == 400
        assert all((folder / ".gbsflow" / "runs").is_dir() for folder, _ in workers)

        texts |= {"/a.csv": letters([*range(300), *range(500, 600)]), "/b.csv": letters(range(100, 550))}
        b_may_go.clear()
        with graph.driver.session() as session, session.begin_transaction() as lock:
            # With their author locked, a's new letters are written and their arcs are not.
            lock.run("MATCH (p:Person) DETACH DELETE p").consume()
            a, b = start_both()
            eventually(lambda: count_letters() == 500)
            running = psutil.Process(int(prefect_server.current(a)["infrastructure_pid"].split(":")[-1]))
            kill_tree(({each.pid for each in running.parents()} & {each.pid for _, each in workers}).pop())
            lock.rollback()
        b_may_go.set()
        assert prefect_server.ended(b)["state_type"] == "COMPLETED"
    assert "did not finish. Finishing it first." in prefect_server.log(b)
    assert set(years(graph)) == set(range(600))

    after_the_kill = graph.dump()
    graph.empty()
    for mapping in mappings:
        mapping.with_suffix(".csv").write_text(texts[f"/{mapping.stem}.csv"])
        gbsflow.ingest(mapping, mapping.with_suffix(".csv"))
    assert graph.dump() == after_the_kill
