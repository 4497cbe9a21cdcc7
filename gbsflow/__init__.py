"""Load the corpora of a field into Neo4j, validated against a GraphBRAIN Schema."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gbsflow.claims.summary import Refused as Refused
    from gbsflow.claims.summary import Summary as Summary
    from gbsflow.contrib.latin.chart import plot_senses as plot_senses
    from gbsflow.contrib.latin.history import senses as senses
    from gbsflow.database.query import query as query
    from gbsflow.dates import read_date as read_date
    from gbsflow.errors import GbsflowError as GbsflowError
    from gbsflow.pipeline.api import check as check
    from gbsflow.pipeline.api import ingest as ingest
    from gbsflow.pipeline.backfilling import backfill as backfill
    from gbsflow.services.audit import audit as audit
    from gbsflow.services.demo import demo as demo
    from gbsflow.services.export.graph import export_graph as export_graph
    from gbsflow.services.export.ontology import owl as owl
    from gbsflow.services.history import datasets as datasets
    from gbsflow.services.history import runs as runs
    from gbsflow.services.provenance import why as why
    from gbsflow.services.report.page import write_report as write_report
    from gbsflow.services.undoing import remove as remove
    from gbsflow.services.undoing import undo as undo

# In a checkout, gbsflow.flows and its like lie beside this folder. Prefect and `python -m` look in the
# working folder first, and would find only half of the package there.
if not Path(__file__).with_name("flows").is_dir():
    __path__.append(str(Path(__file__).parents[1]))

# Imported on first use, so that the command line starts quickly.
_MODULES = {
    "GbsflowError": "errors",
    "Refused": "claims.summary",
    "Summary": "claims.summary",
    "audit": "services.audit",
    "backfill": "pipeline.backfilling",
    "check": "pipeline.api",
    "datasets": "services.history",
    "demo": "services.demo",
    "export_graph": "services.export.graph",
    "ingest": "pipeline.api",
    "owl": "services.export.ontology",
    "plot_senses": "contrib.latin.chart",
    "query": "database.query",
    "read_date": "dates",
    "remove": "services.undoing",
    "runs": "services.history",
    "senses": "contrib.latin.history",
    "undo": "services.undoing",
    "why": "services.provenance",
    "write_report": "services.report.page",
}
__all__ = sorted(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'gbsflow' has no attribute '{name}'")
    return getattr(import_module(f"gbsflow.{_MODULES[name]}"), name)
