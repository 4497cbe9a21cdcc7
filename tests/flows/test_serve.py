import re
import signal
from pathlib import Path

import psutil
import pytest
from support.prefect import Prefect, background, eventually
from support.prefect_letters import letters, write_mapping, years

from gbsflow.errors import GbsflowError
from gbsflow.flows.schedules import find_jobs

NIGHTLY = 'schedule: "0 2 * * *"'


def announced(folder, process):
    def address():
        output = (folder / "output.log").read_text("utf-8")
        assert process.poll() is None, output
        return re.search(r"Prefect at (\S+) until", output)

    return eventually(address)[1]


@pytest.mark.prefect
def test_it_starts_a_server_runs_a_mappings_schedule_and_leaves_nothing_behind(graph, tmp_path):
    write_mapping(tmp_path, "letters.csv", more='schedule: "* * * * * */5"')
    (tmp_path / "letters.csv").write_text(letters([1, 2]))
    environment = {
        "PREFECT_API_URL": "",
        "PREFECT_RUNNER_POLL_FREQUENCY": "1",
        "PREFECT_RUNNER_PROCESS_LIMIT": "1",
    }
    with background(["gbsflow", "serve", "--port=0"], tmp_path, **environment) as serving:
        address = announced(tmp_path, serving)
        assert address.startswith("http://127.0.0.1:")
        with Prefect({"PREFECT_API_URL": f"{address}/api"}) as server:
            assert [each["name"] for each in server.find("deployments") if each["schedules"]] == ["letters"]
            assert eventually(server.ended_runs)[0]["state_type"] == "COMPLETED"
        assert years(graph) == {1: 1890, 2: 1890}
        children = psutil.Process(serving.pid).children(recursive=True)
        serving.terminate()
        assert serving.wait(200) == 0
    assert children and not [child for child in children if child.is_running() and child.status() != "zombie"]
    assert "Traceback" not in (tmp_path / "output.log").read_text("utf-8")


def test_ctrl_c_pauses_the_schedules_on_a_configured_server(prefect_server, tmp_path):
    write_mapping(tmp_path, "letters.csv", more='schedule: "0 0 29 2 *"')
    with background(["gbsflow", "serve"], tmp_path, **prefect_server.environment) as serving:
        announced(tmp_path, serving)
        eventually(lambda: prefect_server.deployment("dataset", "letters")["status"] == "READY")
        serving.send_signal(signal.SIGINT)
        assert serving.wait(200) == 0
    assert prefect_server.deployment("dataset", "letters")["paused"]
    assert "Traceback" not in (tmp_path / "output.log").read_text("utf-8")


def test_what_a_folder_asks_for(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mappings").mkdir()
    write_mapping(tmp_path, "a.csv", "whole", more=NIGHTLY)
    write_mapping(tmp_path, "b.csv", "unscheduled")
    write_mapping(tmp_path / "mappings", "{date}.csv", "daily", mode="pieces", more=NIGHTLY)
    Path("sources.yaml").write_text("library: records/")
    flows = {job.name: job.flow for job in find_jobs([])}
    assert flows == {"library": "library", "whole": "dataset", "daily": "backfill"}
    assert [job.name for job in find_jobs(["whole.yaml", ".", "learning"])] == ["whole", "learning"]

    for named, problem in {"unscheduled.yaml": "has no schedule", "latn": 'Did you mean "latin"'}.items():
        with pytest.raises(GbsflowError, match=problem):
            find_jobs([named])
    Path("sources.yaml").write_text("library: {password: hunter2}")
    with pytest.raises(GbsflowError, match=r'^sources.yaml, "library": write a dataset'):
        find_jobs([])
