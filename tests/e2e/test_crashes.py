"""A run is killed, or its server, or its disk fills up. GBSFLOW_TEST_KILLS=20 makes this thorough."""

import itertools
import os
import random
import subprocess
import time
from contextlib import contextmanager, suppress

import psutil
import pytest
from support.crashes import launch
from support.letters import letter, many
from support.neo4j import LiveGraph
from support.projects import private_server

import gbsflow
from gbsflow.database.server import processes

KILLS = int(os.environ.get("GBSFLOW_TEST_KILLS", 0))


def archive(edition):
    """The second edition adds, changes and deletes nodes, properties, arcs and time nodes."""
    return [
        letter(
            f"MS {number}",
            f"Writer {number % 40}",
            Subject=f"Edition {edition * (number % 3)}",
            Written=1500 + number % 150 + edition * (number % 2),
            Role=["", "scribe"][number * edition % 2],
        )
        for number in range(40 * edition, 400 + 90 * edition)
    ]


class Work:
    """A load, a delta and an undo, each from a clean graph to a clean graph."""

    def __init__(self, letters, graph):
        self.letters, self.graph = letters, graph
        self.clean, self.seconds = {}, {}
        for step in ("load", "delta", "undo"):
            began = time.monotonic()
            (process := launch(*self.call(step))).join()
            assert process.exitcode == 0
            self.clean[step], self.seconds[step] = graph.dump(), time.monotonic() - began

    def call(self, step):
        if step == "undo":
            return "undo", "last"
        if step == "load":
            self.graph.empty()
        return "ingest", self.letters.write(archive(edition=int(step == "delta")))

    def interrupt(self, times, killed):
        """Gives how many kills fell between a change's first write and its last.

        Inside the context `killed(process)`, the graph is as the kill left it.
        """
        chance, amid = random.Random(times), 0
        for step in itertools.islice(itertools.cycle(self.clean), times):
            function, argument = self.call(step)
            process = launch(function, argument)
            # Soon after the first write; once one has hit there, sometimes any moment at all.
            if amid and chance.random() < 0.3:
                process.join(chance.uniform(0, self.seconds[step]))
            else:
                while process.is_alive() and not self.is_pending():
                    time.sleep(0.01)
                process.join(chance.uniform(0, self.seconds[step] / 10))
            with killed(process):
                amid += self.is_pending()
            getattr(gbsflow, function)(argument)
            assert self.graph.dump() == self.clean[step]
        print(f"{amid} of {times} kills fell amid the writes")
        return amid

    def is_pending(self):
        return bool(self.graph.rows("""MATCH (g:_Graph) WHERE g._head CONTAINS '"pending":{' RETURN 1"""))


@contextmanager
def paused(process):
    with suppress(psutil.NoSuchProcess):
        psutil.Process(process.pid).suspend()
    try:
        yield
    finally:
        with suppress(psutil.NoSuchProcess):
            psutil.Process(process.pid).resume()


def test_after_kill_9_of_gbsflow_the_next_run_gives_the_clean_graph(letters, graph):
    @contextmanager
    def killed(process):
        process.kill()
        process.join()
        yield

    assert Work(letters, graph).interrupt(KILLS or 6, killed)


@pytest.mark.neo4j
def test_after_kill_9_of_neo4j_the_next_run_gives_the_clean_graph(letters, home):
    server = private_server(home)

    @contextmanager
    def killed(process):
        # A run that finds the server back in time goes on, which would hide where the kill fell.
        with paused(process):
            neo4j = psutil.Process(server.pid)
            neo4j.kill()
            processes.stop(neo4j)
            server.start()
            yield
        process.join()
        assert process.exitcode in (0, 1)

    with LiveGraph(server.start()) as graph:
        work = Work(letters, graph)
        # A kill can come too late, and each costs a start of the server.
        assert any(work.interrupt(KILLS or 1, killed) for _ in range(4))


@pytest.fixture
def small_disk(tmp_path):
    folder = tmp_path / "disk"
    folder.mkdir()
    if subprocess.run(
        ["mount", "-t", "tmpfs", "-o", "size=100m", "tmpfs", folder], capture_output=True
    ).returncode:
        pytest.skip("a small disk needs the right to mount one")
    yield folder
    subprocess.run(["umount", "--lazy", folder], check=True)


def fill(filler, but):
    """Take all of a disk but some kilobytes."""
    disk = os.statvfs(filler.parent)
    filler.write_bytes(bytes(disk.f_bavail * disk.f_frsize - but * 1024))


def test_a_full_disk_is_a_clear_error_and_the_next_run_recovers(
    letters, graph, fresh, small_disk, monkeypatch
):
    expected = fresh(letters.write(archive(1)))
    graph.empty()
    monkeypatch.setenv("GBSFLOW_HOME", str(small_disk))
    letters.load(archive(0))
    filler, failures = small_disk / "filler", 0
    for kilobytes in itertools.count(0, 24):
        fill(filler, but=kilobytes)
        try:
            letters.load(archive(1))
            break
        except gbsflow.GbsflowError as error:
            assert str(error).startswith("The disk is full.")
            failures += 1
        finally:
            filler.unlink()
    assert failures > 2
    assert graph.dump() == expected


@pytest.mark.neo4j
def test_a_private_server_that_a_full_disk_halted_is_restarted(letters, small_disk, monkeypatch):
    monkeypatch.setenv("GBSFLOW_HOME", str(small_disk))
    rows = many(5000, Subject="Rain " * 100)
    try:
        letters.load(rows[:10])
        fill(small_disk / "filler", but=2500)
        with pytest.raises(gbsflow.GbsflowError, match="its disk is probably full"):
            letters.load(rows)
        (small_disk / "filler").unlink()
        letters.load(rows)
        assert gbsflow.query("MATCH (l:Letter) RETURN count(l) AS n") == [{"n": 5000}]
        assert gbsflow.audit().ok
    finally:
        private_server(small_disk).stop()
