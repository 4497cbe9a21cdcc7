import pytest
from support.oai_runs import Runs


@pytest.fixture
def runs(tmp_path):
    return Runs(tmp_path)
