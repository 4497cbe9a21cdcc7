"""A real Prefect server and its workers, as tests see them. Prefect is imported only by other processes."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import httpx
import psutil

ENDED = ("COMPLETED", "FAILED", "CRASHED", "CANCELLED")


def eventually(find, seconds=400):
    """What `find` gives, once that is something."""
    deadline = time.monotonic() + seconds
    while not (found := find()):
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.5)
    return found


def kill_tree(pid):
    """As a power cut would."""
    with suppress(psutil.NoSuchProcess):
        root = psutil.Process(pid)
        for process in [root, *root.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                process.kill()


@contextmanager
def background(arguments, folder, **environment):
    """`python -m ...`, with its output in the folder's output.log."""
    with (folder / "output.log").open("wb") as log:
        process = subprocess.Popen(
            [sys.executable, "-m", *arguments],
            cwd=folder,
            env={**os.environ, **environment},
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
        )
    with process:
        try:
            yield process
        finally:
            if process.poll() is None:
                kill_tree(process.pid)


class Prefect:
    def __init__(self, environment):
        self.environment = {**environment, "DO_NOT_TRACK": "1"}
        self._client = httpx.Client(base_url=environment["PREFECT_API_URL"], timeout=120, trust_env=False)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._client.close()

    def call(self, method, path, **body):
        def ask():
            """503 means that SQLite was busy, and Prefect's own client asks again too."""
            answer = self._client.request(method, path, json=None if method in ("GET", "DELETE") else body)
            return answer.status_code != 503 and answer

        answer = eventually(ask)
        assert answer.is_success, answer.text
        return answer.json() if answer.content else None

    def find(self, what, **filters):
        return self.call("POST", f"/{what}/filter", **filters)

    def keep_secret(self, name, value):
        kind = self.call("GET", "/block_types/slug/secret")["id"]
        schema = self.find("block_schemas", block_schemas={"block_type_id": {"any_": [kind]}})[0]["id"]
        block = {"name": name, "data": {"value": value}, "block_type_id": kind, "block_schema_id": schema}
        self.call("POST", "/block_documents/", **block)

    def deployment(self, flow, name):
        return self.call("GET", f"/deployments/name/gbsflow-{flow}/{name}")

    def start(self, deployment, **parameters):
        return self.call("POST", f"/deployments/{deployment['id']}/create_flow_run", parameters=parameters)

    def current(self, run):
        return self.call("GET", f"/flow_runs/{run['id']}")

    def ended(self, run):
        return eventually(lambda: (now := self.current(run))["state_type"] in ENDED and now)

    def ended_runs(self, deployment=None):
        """Oldest first."""
        of = {"deployments": {"id": {"any_": [deployment["id"]]}}} if deployment else {}
        ended = {"state": {"type": {"any_": ENDED}}}
        return self.find("flow_runs", flow_runs=ended, sort="START_TIME_ASC", **of)

    def is_idle(self, deployment):
        runs = self.find("flow_runs", deployments={"id": {"any_": [deployment["id"]]}})
        return all(run["state_type"] in ENDED for run in runs)

    def artifacts(self, run):
        return {each["key"]: each["data"] for each in self.find("artifacts", flow_runs=_only(run))}

    def log(self, run):
        """The server learns of logs and tasks a moment after the run has ended."""

        def whole():
            lines = self.find("logs", logs={"flow_run_id": {"any_": [run["id"]]}})
            is_whole = any("Finished" in line["message"] and not line["task_run_id"] for line in lines)
            return is_whole and "\n".join(line["message"] for line in lines)

        return eventually(whole)

    def tasks(self, run, last):
        """By name, in the order of their start, once the one called `last` has ended."""

        def whole():
            found = self.find("task_runs", flow_runs=_only(run), sort="EXPECTED_START_TIME_ASC")
            tasks = {task["name"]: task for task in found}
            return last in tasks and all(task["state_type"] in ENDED for task in found) and tasks

        return eventually(whole)


def _only(run):
    return {"id": {"any_": [run["id"]]}}
