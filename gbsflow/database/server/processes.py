"""Background processes that outlive the command that started them.

A process is identified by a marker among its arguments, never by its id alone: ids are reused, and a command
can be killed before it has recorded the id.
"""

import os
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from threading import Thread

import psutil

POLL_SECONDS = 0.02


def make_marker(role: str, folder: Path) -> str:
    """Return a Java argument that has no effect, but identifies the process with this role and folder."""
    return f"-Dgbsflow.{role}={folder}"


def launch(command: Sequence[str], environment: Mapping[str, str], output: Path) -> psutil.Process:
    """Start a process that survives Ctrl-C and a closed terminal. It writes to the file `output`."""
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
    output.parent.mkdir(parents=True, exist_ok=True)
    with output.open("wb") as file:
        child = subprocess.Popen(
            command,
            env=environment,
            cwd=output.parent,
            stdin=subprocess.DEVNULL,
            stdout=file,
            stderr=file,
            start_new_session=True,
            creationflags=flags,
        )
    process = psutil.Process(child.pid)
    Thread(target=child.wait, daemon=True).start()
    return process


def find(marker: str, likely_id: int | None = None) -> psutil.Process | None:
    """Find this user's process that has `marker` among its arguments. `likely_id` is tried first."""
    for pid in filter(None, (likely_id, *psutil.pids())):
        with suppress(psutil.Error):
            process = psutil.Process(pid)
            if marker in process.cmdline() and (os.name != "posix" or _is_same_user(process)):
                return process
    return None


def _is_same_user(process: psutil.Process) -> bool:
    return os.getuid() in (0, process.uids().real)


def is_alive(process: psutil.Process) -> bool:
    try:
        # A killed Java shows as a zombie while its other threads still hold its files.
        return process.is_running() and (
            process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1
        )
    except psutil.Error:
        return False


def stop(process: psutil.Process, grace_seconds: float = 0) -> None:
    """Ask a process to stop, and kill it after `grace_seconds`. With 0, kill it at once."""
    asked = [(process.terminate, grace_seconds)] if grace_seconds else []
    for send, seconds in [*asked, (process.kill, 30)]:
        with suppress(psutil.NoSuchProcess):
            send()
        deadline = time.monotonic() + seconds
        while is_alive(process) and time.monotonic() < deadline:
            time.sleep(POLL_SECONDS)
