"""Which Neo4j to talk to: the one that the environment names, or a private one that gbsflow runs."""

import os

from gbsflow.common import settings
from gbsflow.database.server.location import Address, named_address
from gbsflow.database.server.private import PrivateServer, Status

__all__ = ["Address", "PrivateServer", "Status", "address"]


def address() -> Address:
    """The server of NEO4J_URI, or else this home's private server, which is started if need be."""
    return named_address(os.environ) or PrivateServer(settings.home()).start()
