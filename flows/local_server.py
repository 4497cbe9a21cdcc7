"""Runs a private Prefect server for one state folder, on loopback. Import Prefect only once it is up."""

import os
import socket
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

import httpx
import psutil
from filelock import FileLock, Timeout

from gbsflow.database.server import processes
from gbsflow.database.server.configuration import LOOPBACK
from gbsflow.errors import GbsflowError
from gbsflow.settings import Settings

USUAL_PORT = 4200
START_SECONDS = 300
STOP_SECONDS = 15


@contextmanager
def local_server(port: int | None = None) -> Iterator[dict[str, str]]:
    """Run the server, and give the environment that its clients need."""
    folder = Settings.from_environment().state_folder / "prefect"
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    try:
        held = FileLock(folder / "lock").acquire(timeout=0)
    except Timeout:
        raise GbsflowError(
            f"gbsflow serve is already running for {folder.parent}. Stop that first."
        ) from None
    # Python ignores an -X option that it does not know.
    mark = f"-Xgbsflow.prefect={folder}"
    with held:
        if orphan := processes.find(mark):
            processes.stop(orphan, STOP_SECONDS)
        port = _find_free_port(port)
        url = f"http://{LOOPBACK}:{port}"
        client = {"PREFECT_API_URL": f"{url}/api", "PREFECT_HOME": str(folder)}
        server = {
            "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
            "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
            "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(folder / "ui"),
            # By default any web page that the user opens may call the API, and so run code.
            "PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS": f"{url},http://localhost:{port}",
        }
        command = [
            sys.executable,
            mark,
            "-m",
            "prefect",
            "server",
            "start",
            f"--host={LOOPBACK}",
            f"--port={port}",
        ]
        process = processes.launch(command, {**os.environ, **client, **server}, folder / "server.log")
        try:
            if not _wait_until_healthy(process, url):
                raise GbsflowError(f"The Prefect server did not start. Its log is {folder / 'server.log'}.")
            yield client
        finally:
            processes.stop(process, STOP_SECONDS)


def _find_free_port(asked: int | None) -> int:
    for port in [USUAL_PORT, 0] if asked is None else [asked]:
        try:
            with socket.create_server((LOOPBACK, port)) as probe:
                return int(probe.getsockname()[1])
        except OSError:
            continue
    raise GbsflowError(f"Port {asked} is taken. Choose another with --port, or leave that out.")


def _wait_until_healthy(process: psutil.Process, url: str) -> bool:
    deadline = time.monotonic() + START_SECONDS
    with httpx.Client(trust_env=False) as client:
        while processes.is_alive(process) and time.monotonic() < deadline:
            try:
                return client.get(f"{url}/api/health").is_success
            except httpx.TransportError:
                time.sleep(0.2)
    return False
