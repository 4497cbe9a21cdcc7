"""The parts of a project that tests reach into, for the test's own environment."""

from gbsflow.database.server import PrivateServer
from gbsflow.services.default_project import default_project
from gbsflow.settings import Settings


def connect():
    return default_project().context.connect()


def state_folder():
    return default_project().context.state_folder


def private_server(folder):
    return PrivateServer(Settings.from_environment(state_folder=folder))


def cache():
    return Settings.from_environment().cache
