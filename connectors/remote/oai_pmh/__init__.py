"""OAI-PMH 2.0 for any connector: harvest an endpoint, or read saved responses, into a whole snapshot."""

from gbsflow.connectors.remote.oai_pmh.harvester import HarvestOptions, harvest
from gbsflow.connectors.remote.oai_pmh.mirror import Record, live_records
from gbsflow.connectors.remote.oai_pmh.responses import is_response

__all__ = ["HarvestOptions", "Record", "harvest", "is_response", "live_records"]
