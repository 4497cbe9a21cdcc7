from contextlib import ExitStack

import pytest
from support.prefect import Prefect

from gbsflow.flows.local_server import local_server


@pytest.fixture(scope="package")
def prefect_server(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch, ExitStack() as stack:
        patch.setenv("GBSFLOW_HOME", str(tmp_path_factory.mktemp("prefect")))
        patch.setenv("PREFECT_SERVER_UI_ENABLED", "false")
        patch.setenv("PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS", "3")
        environment = stack.enter_context(local_server(port=0))
        patch.undo()
        yield stack.enter_context(Prefect(environment))
