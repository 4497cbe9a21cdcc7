"""`ingest` and `backfill` when a Prefect API is configured."""

import json
import os
import re
import socket

from support import http
from support.prefect_letters import INVALID, letters, write_mapping, years

from gbsflow.fetch.retries import ATTEMPTS
from gbsflow.settings import prefect_api


def without_run(done):
    """What a command gave, but for the run's name and times."""
    summary = json.loads(re.sub(r"\d{8}-\d{6}-\w{6}", "RUN", done.stdout))
    kept = {key: value for key, value in summary.items() if key not in ("started", "stages", "seconds")}
    return done.returncode, kept, re.sub(r"\d{8}-\d{6}-\w{6}", "RUN", done.stderr)


def test_invalid_data_fails_the_flow_run_in_the_users_terms(graph, prefect_server, tmp_path, cli):
    mapping = write_mapping(tmp_path, "letters.csv")
    (tmp_path / "letters.csv").write_text(letters([1]) + INVALID.replace("Ada", "<b>A|a</b>"))
    through = cli("ingest", mapping, "--json", env=os.environ | prefect_server.environment)
    assert through.returncode == 1
    assert without_run(through) == without_run(cli("ingest", mapping, "--json"))

    run = prefect_server.ended_runs()[-1]
    assert run["state_type"] == "FAILED"
    assert run["state"]["message"] == through.stderr.strip()
    assert 'line 3, column "Written": "31/02/1894" is not a date' in run["state"]["message"]
    assert "Traceback" not in prefect_server.log(run)
    tasks = prefect_server.tasks(run, last="letters: validate")
    assert tasks["letters: validate"]["run_count"] == 1 and "letters: write" not in tasks
    assert r"| L0 | \<b\>A\|a\</b\> | 31/02/1894 |" in prefect_server.artifacts(run)["letters-rejects"]


def test_a_backfill_retries_fetching_and_keeps_secrets(graph, prefect_server, tmp_path, cli):
    password = graph.address.password
    prefect_server.keep_secret("neo4j-password", password)

    busy = http.Reply(status=503, headers={"Retry-After": "0"})
    # One round of attempts finds out whether the day is there, and one is the task's first.
    with http.serve(http.in_turn(*[busy] * 2 * ATTEMPTS, http.Reply(letters([1])))) as server:
        done = cli(
            *("backfill", write_mapping(tmp_path, "unused.csv"), server.url + "/{date}.csv?token=hunter2"),
            *("--from", "2026-03-01", "--to", "2026-03-01"),
            env=os.environ | prefect_server.environment | {"NEO4J_PASSWORD": ""},
        )
    assert done.returncode == 0, done.stderr
    assert years(graph) == {1: 1890}

    run = prefect_server.ended_runs()[-1]
    tasks = prefect_server.tasks(run, last="letters 2026-03-01: report")
    attempts = {name.split()[-1]: task["run_count"] for name, task in tasks.items()}
    assert attempts == {"begin": 1, "fetch": 2, "read": 1, "map": 1, "validate": 1, "write": 1, "report": 1}
    kept = json.dumps([run, tasks, prefect_server.log(run), prefect_server.artifacts(run)])
    assert "Downloading" in kept and "hunter2" not in kept and password not in kept


def test_a_server_that_is_down_gets_one_sentence(tmp_path, cli):
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{unanswered.getsockname()[1]}/api"
        environment = os.environ | {"PREFECT_API_URL": url, "PREFECT_HOME": str(tmp_path)}
        done = cli("ingest", write_mapping(tmp_path, "letters.csv"), env=environment)
    assert done.returncode == 1
    assert done.stderr.startswith(f"No Prefect answers at {url};") and done.stderr.count("\n") == 1


def test_a_profile_configures_prefect_and_an_empty_variable_overrules_it(tmp_path, monkeypatch):
    monkeypatch.delenv("PREFECT_API_URL", raising=False)
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path))
    assert prefect_api() is None
    (tmp_path / "profiles.toml").write_text(
        'active = "lab"\n[profiles.lab]\nPREFECT_API_URL = "http://lab/api"'
    )
    assert prefect_api() == "http://lab/api"
    monkeypatch.setenv("PREFECT_API_URL", "")
    assert prefect_api() is None
