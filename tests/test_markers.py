"""The markers by which `make quick` leaves out the tests that need a server."""

pytest_plugins = ["pytester"]

TESTS = """
import pytest

@pytest.fixture
def neo4j(): ...

@pytest.fixture
def graph(neo4j): ...

@pytest.fixture(scope="module")
def started(tmp_path_factory):
    (tmp_path_factory.mktemp("any") / "state" / "neo4j" / "logs").mkdir(parents=True)

def test_through_a_fixture(graph): ...

def test_unmarked(started): ...

def test_without_a_server(): ...
"""


def test_fixtures_give_markers_and_an_unmarked_test_that_starts_a_server_fails(pytester, inspected_folders):
    # The traces that the inner tests leave are not this test's.
    inspected_folders.update([pytester.path.name, "basetemp"])
    pytester.makeini("[pytest]\nmarkers = neo4j")
    pytester.makepyfile(TESTS)
    result = pytester.runpytest("--disable-plugin-autoload", "-p", "support.markers", "-m", "not neo4j")
    result.assert_outcomes(passed=2, errors=1, deselected=1)
    result.stdout.fnmatch_lines(["*teardown of test_unmarked*", "*Mark it with @pytest.mark.neo4j."])
