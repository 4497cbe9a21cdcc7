"""Earlier releases of gbsflow, installed from the repository's history."""

import io
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).parents[2]
PROGRAMS = Path(__file__).with_name("programs")
RELEASES = {"format 1": "35da6da"}
"""Add the last commit of each released format here. No entry is ever taken out."""


def run_program(name, folder, **environment):
    """Run a file of `programs/` in a folder, and return what it printed."""
    done = subprocess.run(
        [sys.executable, PROGRAMS / name],
        cwd=folder,
        env={**os.environ, **{name: str(value) for name, value in environment.items()}},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="session", params=RELEASES.values(), ids=RELEASES)
def released(request, tmp_path_factory):
    """A function like `run_program`, under which `import gbsflow` finds the earlier release."""
    source, installed = tmp_path_factory.mktemp("source"), tmp_path_factory.mktemp("installed")
    archive = subprocess.run(
        ["git", "archive", "--format=zip", request.param], cwd=CHECKOUT, capture_output=True
    )
    assert archive.returncode == 0, f"The history lacks {request.param}. Run: git fetch --unshallow"
    zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(source)
    offline = ["--no-deps", "--no-build-isolation", "--no-index"]
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "--quiet", *offline, "--target", installed, source],
        check=True,
    )

    def run(name, folder, **environment):
        return run_program(name, folder, PYTHONPATH=installed, **environment)

    assert Path(run("location.py", installed.parent).strip()).is_relative_to(installed)
    return run


@pytest.fixture
def current():
    """`run_program`, under which `import gbsflow` finds today's code."""
    return run_program
