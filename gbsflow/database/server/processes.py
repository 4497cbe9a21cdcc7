"""Background processes that outlive the command that started them.

Each is known by a mark among its arguments, never by its id alone: ids are recycled, and a command can be
killed before it has noted one.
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


def mark(role: str, folder: Path) -> str:
    return f"-Dgbsflow.{role}={folder}"


def launch(command: Sequence[str], environment: Mapping[str, str], output: Path) -> psutil.Process:
    """Start a process that neither Ctrl-C nor a closed terminal reaches."""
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


def find(marked: str, likely_id: int | None = None) -> psutil.Process | None:
    for pid in filter(None, (likely_id, *psutil.pids())):
        with suppress(psutil.Error):
            process = psutil.Process(pid)
            if marked in process.cmdline() and (os.name != "posix" or _same_user(process)):
                return process
    return None


def _same_user(process: psutil.Process) -> bool:
    return os.getuid() in (0, process.uids().real)


def is_alive(process: psutil.Process) -> bool:
    try:
        # A killed Java shows as a zombie while its other threads still hold its files.
        return process.is_running() and (
            process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1
        )
    except psutil.Error:
        return False


def end(process: psutil.Process, patience: float = 0) -> None:
    """Ask a process to stop, and kill it after `patience` seconds. With none, it is not asked."""
    asked = [(process.terminate, patience)] if patience else []
    for send, seconds in [*asked, (process.kill, 30)]:
        with suppress(psutil.NoSuchProcess):
            send()
        deadline = time.monotonic() + seconds
        while is_alive(process) and time.monotonic() < deadline:
            time.sleep(POLL_SECONDS)
