import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from support.http import Reply, serve
from support.prefect import eventually
from support.prefect_letters import write_mapping

from gbsflow.errors import GbsflowError
from gbsflow.flows.schedules import find_jobs


def test_failed_and_missed_runs_reach_a_webhook(prefect_server, tmp_path):
    call = prefect_server.call
    flow = call("POST", "/flows/", name="gbsflow-dataset")
    often = [{"schedule": {"interval": 5, "anchor_date": "2020-01-01T00:00:00Z"}}]
    deployment = call("POST", "/deployments/", name="unserved", flow_id=flow["id"], schedules=often)
    write_mapping(tmp_path, "absent.csv")
    with serve(lambda _: Reply()) as hook:
        environment = os.environ | prefect_server.environment | {"HOOK": f"{hook.url}/hunter2"}
        environment |= {"GBSFLOW_HOME": str(tmp_path / "home"), "NEO4J_URI": ""}

        def gbsflow(*arguments):
            command = [sys.executable, "-m", "gbsflow", *arguments]
            done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
            assert "hunter2" not in done.stdout + done.stderr and "Traceback" not in done.stderr, done.stderr
            return done.returncode

        def heard(words):
            return any(words in json.loads(request.body)["text"] for request in hook.requests)

        try:
            assert gbsflow("notify", "env:HOOK") == 0
            overdue = {"type": "SCHEDULED", "state_details": {"scheduled_time": "2020-01-01T00:00:00Z"}}
            call("POST", f"/deployments/{deployment['id']}/create_flow_run", state=overdue)
            assert gbsflow("ingest", "letters.yaml") == 1
            for words in ("letters failed: absent.csv", "unserved missed a run", "unserved missed its"):
                eventually(lambda words=words: heard(words), 120)
            assert "hunter2" not in json.dumps(prefect_server.find("automations"))
        finally:
            for automation in prefect_server.find("automations"):
                call("DELETE", f"/automations/{automation['id']}")
            call("DELETE", f"/deployments/{deployment['id']}")
    assert "hunter2" not in Path(environment["PREFECT_HOME"], "server.log").read_text("utf-8")


def test_a_full_harvest_is_a_second_job(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    schedules = 'schedule: "0 2 * * *"\nfull_schedule: "0 4 * * 0"\nexpect: {max_rejects: 3}'
    mapping = write_mapping(tmp_path, "https://oer.example/oai", more=schedules)
    with pytest.raises(GbsflowError, match="line 10: full_schedule needs a connector with the option full"):
        find_jobs([])
    mapping.write_text(mapping.read_text().replace("mode: snapshot", "connector: learning"))
    nightly, full = find_jobs([])
    assert (full.name, full.cron) == ("letters-full", "0 4 * * 0")
    assert full.parameters == nightly.parameters | {"options": {"full": True}}
    assert nightly.parameters["on_error"] == "quarantine"
    jobs = find_jobs(["latin", "library"], "0 5 1 * *")
    assert [(job.name, job.parameters) for job in jobs[1:]] == [
        ("library", {}),
        ("library-full", {"full": True}),
    ]
