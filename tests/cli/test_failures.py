"""No failure of the command line shows a traceback."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

PROGRAM = """
import os, signal, sys, threading, time
import gbsflow.cli, gbsflow.services.history
def fail(*_):
    {}
gbsflow.services.history.runs = fail
gbsflow.cli.main()
"""


def run_failing(statement, *arguments):
    command = [sys.executable, "-c", PROGRAM.format(statement), "runs", *arguments]
    done = subprocess.run(command, capture_output=True, text=True)
    [line] = done.stderr.splitlines()
    return done.returncode, line


@pytest.mark.parametrize("usable_folder", [True, False])
def test_an_unforeseen_error_is_one_line_and_a_log_without_secrets(
    home, tmp_path, monkeypatch, usable_folder
):
    monkeypatch.setenv("NEO4J_PASSWORD", "plum pudding")
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    if not usable_folder:
        (home / "logs").touch()
    urls = "https://a:quince@one.example/x and https://b:medlar@two.example/?token=sloe"
    code, line = run_failing(
        f"raise KeyError('{urls} ' + os.environ['NEO4J_PASSWORD'] + sys.argv[-1].split(':')[2])",
        "https://c:damson@three.example",
    )
    path = Path(line.rpartition(" ")[2])
    assert code == 1 and path.is_relative_to(home if usable_folder else tmp_path)
    assert "Traceback" in path.read_text() and "KeyError" in line
    assert not any(word in line + path.read_text() for word in ("plum", "quince", "medlar", "sloe", "damson"))


def test_a_failing_thread_is_one_line():
    statement = "thread = threading.Thread(target=lambda: 1 / 0); thread.start(); thread.join(); return []"
    assert "ZeroDivisionError" in run_failing(statement)[1]


def test_ctrl_c_is_one_line():
    code, line = run_failing("os.kill(os.getpid(), signal.SIGINT); time.sleep(60)")
    assert code == 130 and line.startswith("Interrupted.")


@pytest.mark.parametrize("arguments", [["--version"], ["--help"], ["datasets"], ["datasets", "--json"]])
def test_a_closed_pipe_is_silent(arguments):
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run(
        [sys.executable, "-m", "gbsflow", *arguments], stdout=writing, stderr=subprocess.PIPE
    )
    os.close(writing)
    assert (done.returncode, done.stderr) == (1, b"")
