"""Follows each tutorial: saves each titled block as a file, and runs each command."""

import re
import shlex
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[2] / "docs"
COMMANDS = {
    "tutorial.md": {"init", "ingest", "check", "query"},
    "tutorial-merging.md": {"ingest", "why", "correct", "review", "conflicts", "query"},
}


def lines(text):
    return [" ".join(line.split()) for line in text.splitlines()]


@pytest.mark.parametrize("page", COMMANDS)
def test_every_command_prints_what_the_tutorial_shows(page, graph, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    commands = []
    for heading, block in re.findall(r"^```(.+?)\n(.*?)^```", (DOCS / page).read_text("utf-8"), re.M | re.S):
        if title := re.search('title="(.+)"', heading):
            Path(title[1]).write_text(block, encoding="utf-8")
            continue
        for command, shown in re.findall(r"^\$ gbsflow (.*)\n((?:[^$].*\n)*)", block, re.M):
            done = cli(*shlex.split(command, comments=True))
            assert done.returncode == command.endswith("# exits with 1"), done.stderr
            printed = iter(lines(done.stdout + done.stderr))
            assert all(line in printed for line in lines(shown)), done.stdout + done.stderr
            commands.append(command.split()[0])
    assert set(commands) == COMMANDS[page]
