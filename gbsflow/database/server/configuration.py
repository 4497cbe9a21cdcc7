"""The private server's memory, ports, password and neo4j.conf."""

import hashlib
import os
import re
import secrets
import socket
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from gbsflow.database.server.releases import Release
from gbsflow.errors import GbsflowError

LOOPBACK = "127.0.0.1"
USERNAME = "neo4j"
SMALLEST_HEAP = 128

DEFAULTS = {
    "dbms.usage_report.enabled": "false",
    "client.allow_telemetry": "false",
    # Stop at once, without waiting for Bolt connections to become idle.
    "internal.dbms.bolt.netty_server_shutdown_quiet_period": "0",
    # Old transaction logs are never needed here, and would take more disk space than the data.
    "db.tx_log.preallocate": "false",
    "db.tx_log.rotation.retention_policy": "keep_none",
}


class Ports(NamedTuple):
    bolt: int = 0
    http: int = 0


def choose_ports(last_used: Ports) -> Ports:
    """Choose free ports. The last ones are preferred, so that a bookmark of Neo4j Browser keeps working."""
    with ExitStack() as stack:
        ports = []
        for port in last_used:
            probe = stack.enter_context(socket.socket())
            if port and os.name == "posix":
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            try:
                probe.bind((LOOPBACK, port))
            except OSError:
                probe.bind((LOOPBACK, 0))
            ports.append(probe.getsockname()[1])
    return Ports(*ports)


def read_memory_megabytes() -> int:
    """Return the machine's memory, or the container's limit if that is lower."""
    total: int = psutil.virtual_memory().total
    with suppress(OSError, ValueError):
        total = min(total, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return total >> 20


def choose_heap_megabytes(setting: str) -> int:
    text = setting.strip()
    if not text:
        return max(512, min(2048, read_memory_megabytes() // 4))
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?([mg])(?:i?b)?", text.lower())
    size = int(float(match[1]) * (1024 if match[2] == "g" else 1)) if match else 0
    if size < SMALLEST_HEAP:
        raise GbsflowError(
            f'GBSFLOW_NEO4J_HEAP is "{text}": give a size of at least {SMALLEST_HEAP}m, such as 512m or 4g.'
        )
    return size


def write_configuration(folder: Path, release: Release, ports: Ports, password: str) -> None:
    """Write neo4j.conf and the initial password for a server in `folder`."""
    write_settings(folder / "conf", merge_settings(release, ports, folder / "conf" / "local.conf"))
    write_private_file(folder / "data" / "dbms" / "auth.ini", _format_auth_file(password))


def merge_settings(release: Release, ports: Ports, local: Path) -> dict[str, str]:
    """Merge gbsflow's defaults with the user's `local` file, which cannot change addresses or the login."""
    page_cache = {"server.memory.pagecache.size": f"{max(64, min(2048, read_memory_megabytes() // 8))}m"}
    fixed = {"dbms.security.auth_enabled": "true", "server.default_listen_address": LOOPBACK}
    for connector, port in ports._asdict().items():
        fixed[f"server.{connector}.enabled"] = "true"
        fixed[f"server.{connector}.listen_address"] = f"{LOOPBACK}:{port}"
        fixed[f"server.{connector}.advertised_address"] = f"{LOOPBACK}:{port}"
    return {**DEFAULTS, **page_cache, **release.settings, **_read_settings(local), **fixed}


def _read_settings(path: Path) -> dict[str, str]:
    found = {}
    lines = path.read_text("utf-8-sig", errors="replace").splitlines() if path.exists() else []
    for number, line in enumerate(map(str.strip, lines), 1):
        if line and not line.startswith("#"):
            name, equals, value = line.partition("=")
            if not equals:
                raise GbsflowError(f"{path} line {number}: write a setting as name=value.")
            found[name.strip()] = value.strip()
    return found


def write_settings(folder: Path, settings: Mapping[str, str]) -> None:
    lines = ["# Written at every start. Settings of your own go in local.conf."]
    lines += [f"{name}={value}" for name, value in settings.items()]
    write_private_file(folder / "neo4j.conf", "\n".join(lines) + "\n")


def _format_auth_file(password: str) -> str:
    """Return the auth.ini that `neo4j-admin dbms set-initial-password` writes, without starting Java."""
    salt, rounds = secrets.token_bytes(32), 1024
    digest = salt + password.encode()
    for _ in range(rounds):
        digest = hashlib.sha256(digest).digest()
    return f"{USERNAME}:SHA-256,{digest.hex()},{salt.hex()},{rounds}:\n"


def write_private_file(path: Path, text: str) -> None:
    """Write a file atomically. Only its owner can read it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{path.name}.partial")
    partial.touch(mode=0o600)
    partial.write_text(text, "utf-8")
    partial.replace(path)
