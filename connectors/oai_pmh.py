"""The name under which a user's own connector imports the OAI-PMH harvester."""

from gbsflow.connectors.remote.oai_pmh import *  # noqa: F403
from gbsflow.connectors.remote.oai_pmh import __all__ as __all__
