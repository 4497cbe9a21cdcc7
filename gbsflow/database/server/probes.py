"""Checks that a started server is usable: it holds its ports, and accepts the password."""

import psutil

from gbsflow.database.server.configuration import Ports
from gbsflow.database.server.location import Address


def is_listening(process: psutil.Process, ports: Ports) -> bool | None:
    """Whether this very process listens on all the ports. None if the system will not tell."""
    try:
        sockets = process.net_connections("tcp")
    except psutil.AccessDenied:
        return None
    except psutil.NoSuchProcess:
        return False
    return set(ports) <= {each.laddr.port for each in sockets if each.status == psutil.CONN_LISTEN}


def find_login_problem(address: Address) -> str | None:
    """Log in over Bolt. Return the reason if that fails."""
    from neo4j import GraphDatabase
    from neo4j.exceptions import AuthError, DriverError, Neo4jError

    login = (address.username, address.password)
    try:
        with GraphDatabase.driver(address.uri, auth=login, telemetry_disabled=True) as driver:
            driver.verify_connectivity()
    except AuthError:
        return "refuses its password"
    except (Neo4jError, DriverError):
        return "does not answer"
    return None
