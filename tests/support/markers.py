"""A pytest plugin for the markers `neo4j`, `prefect` and `browser`, by which `make quick` leaves tests out.

A test is marked automatically if it uses one of the fixtures below, even through another fixture. A test that
starts a server in another way must be marked by hand, and fails until it is.
"""

import os

import pytest

FIXTURES = {"neo4j": "neo4j", "prefect": "prefect_server", "browser": "browser"}
"""For each marker, the fixture that provides its program."""

TRACES = {"neo4j": "neo4j/logs", "prefect": "prefect/server.log"}
"""For each marker, what its server leaves in a state folder, whichever process started it."""


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        for marker, fixture in FIXTURES.items():
            if fixture in item.fixturenames:
                item.add_marker(marker)


@pytest.fixture(scope="session")
def inspected_folders():
    return set()


@pytest.fixture(autouse=True)
def require_markers(request, tmp_path_factory, inspected_folders):
    """Fail a test that lacks a marker, judging by the temporary folders that it and its fixtures made."""
    yield
    base = tmp_path_factory.getbasetemp()
    names = set(os.listdir(base)) - inspected_folders  # noqa: PTH208
    inspected_folders.update(names)
    folders = [base / name for name in names if not (base / name).is_symlink()]
    needed = {marker for marker, fixture in FIXTURES.items() if fixture in request.fixturenames}
    for marker, trace in TRACES.items():
        if any(any(folder.rglob(trace)) for folder in folders):
            needed.add(marker)
    for marker in sorted(needed):
        if not request.node.get_closest_marker(marker):
            pytest.fail(f"This test needs {marker}. Mark it with @pytest.mark.{marker}.", pytrace=False)
