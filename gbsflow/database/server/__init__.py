"""The private Neo4j server that gbsflow runs when the settings name no other."""

from gbsflow.database.server.location import Address, named_address
from gbsflow.database.server.private import PrivateServer, Status

__all__ = ["Address", "PrivateServer", "Status", "named_address"]
