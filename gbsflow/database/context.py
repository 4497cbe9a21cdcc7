"""The resources of one project, which the pipeline and the services are given to work with."""

from __future__ import annotations

from contextlib import AbstractContextManager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from gbsflow.claims.state_folder import StateFolder
from gbsflow.database.server import PrivateServer, named_address
from gbsflow.settings import Settings

if TYPE_CHECKING:
    from gbsflow.common.sql import Database
    from gbsflow.database.connection import Connection, Graph


class Context:
    """A project's settings, state folder and databases. Each database is imported and opened on first use."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.private_server = PrivateServer(settings)

    @property
    def state_folder(self) -> StateFolder:
        return StateFolder(self.settings)

    @property
    def is_private(self) -> bool:
        """Whether the graph is in the project's private server, and not in a server that the user runs."""
        return named_address(self.settings) is None

    def connect(self) -> AbstractContextManager[Graph]:
        """Connect to the graph. A private server is started if it is not running."""
        return self._connection.graph()

    def duckdb(self, folder: Path) -> AbstractContextManager[Database]:
        """Open an empty DuckDB database that spills into `folder`."""
        from gbsflow.common.sql import database

        return database(folder, self.settings.memory)

    def close(self) -> None:
        if "_connection" in vars(self):
            self._connection.close()

    @cached_property
    def _connection(self) -> Connection:
        from gbsflow.database.connection import Connection

        return Connection(self.settings)
