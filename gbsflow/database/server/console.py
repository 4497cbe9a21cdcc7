"""Reads Neo4j's console output, to learn whether it is ready or why it failed."""

import re
import time
from pathlib import Path

import psutil

from gbsflow.database.server import processes

READY = " Started."
STOPPING = "shutdown initiated"
PORT_TAKEN = re.compile("already in use|BindException|Failed to bind")


def read(path: Path) -> str:
    try:
        return path.read_text("utf-8", errors="replace")
    except FileNotFoundError:
        return ""


def wait_for(line: str, path: Path, process: psutil.Process, seconds: float) -> bool:
    """Wait until the log at `path` contains `line`. Return False if the process ends first.

    The log is watched instead of the port, because another program might answer on that port.
    Raises TimeoutError after `seconds`.
    """
    deadline = time.monotonic() + seconds
    while processes.is_alive(process):
        if line in read(path):
            return True
        if time.monotonic() > deadline:
            raise TimeoutError
        time.sleep(processes.POLL_SECONDS)
    return False


def find_cause(output: str) -> str:
    """Return the line of a Java process's output that best explains why it failed."""
    lines = [
        line.strip()
        for line in output.splitlines()
        if line.strip()
        and not line[0].isspace()
        and not re.search(r"warning|Picked up|\b(INFO|WARN)\b", line)
    ]
    causes = [line for line in lines if line.startswith(("Caused by:", "Import error:"))]
    errors = [line for line in lines if re.search("error|exception|fail", line, re.IGNORECASE)]
    line = (causes[-1:] or errors[:1] or lines[-1:] or ["it gave no reason"])[0]
    return re.sub(r"^.*(?:Caused by:|ERROR) +(?:[\w.$]+: )?", "", line)[:400].rstrip(". ")
