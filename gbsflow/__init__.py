"""Load the corpora of a field into Neo4j, validated against a GraphBRAIN Schema."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gbsflow.api import check as check
    from gbsflow.api import ingest as ingest
    from gbsflow.backfilling import backfill as backfill
    from gbsflow.dates import read_date as read_date
    from gbsflow.errors import GbsflowError as GbsflowError
    from gbsflow.export.graph import export_graph as export_graph
    from gbsflow.export.ontology import owl as owl
    from gbsflow.graph.query import query as query
    from gbsflow.latin.chart import plot_senses as plot_senses
    from gbsflow.latin.history import senses as senses
    from gbsflow.operations.audit import audit as audit
    from gbsflow.operations.demo import demo as demo
    from gbsflow.operations.inventory import datasets as datasets
    from gbsflow.operations.inventory import runs as runs
    from gbsflow.operations.provenance import why as why
    from gbsflow.operations.undoing import remove as remove
    from gbsflow.operations.undoing import undo as undo
    from gbsflow.report.page import write_report as write_report
    from gbsflow.summary import Refused as Refused
    from gbsflow.summary import Summary as Summary

# In a checkout, gbsflow.flows and its like lie beside this folder. Prefect and `python -m` look in the
# working folder first, and would find only half of the package there.
if not Path(__file__).with_name("flows").is_dir():
    __path__.append(str(Path(__file__).parents[1]))

# Imported on first use, so that the command line starts quickly.
_MODULES = {
    "GbsflowError": "errors",
    "Refused": "summary",
    "Summary": "summary",
    "audit": "operations.audit",
    "backfill": "backfilling",
    "check": "api",
    "datasets": "operations.inventory",
    "demo": "operations.demo",
    "export_graph": "export.graph",
    "ingest": "api",
    "owl": "export.ontology",
    "plot_senses": "latin.chart",
    "query": "graph.query",
    "read_date": "dates",
    "remove": "operations.undoing",
    "runs": "operations.inventory",
    "senses": "latin.history",
    "undo": "operations.undoing",
    "why": "operations.provenance",
    "write_report": "report.page",
}
__all__ = sorted(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'gbsflow' has no attribute '{name}'")
    return getattr(import_module(f"gbsflow.{_MODULES[name]}"), name)
