"""Load the corpora of a field into Neo4j, validated against a GraphBRAIN Schema."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gbsflow.claims.summary import Summary as Summary
    from gbsflow.contrib.latin.chart import plot_senses as plot_senses
    from gbsflow.contrib.latin.history import senses as senses
    from gbsflow.dates import read_date as read_date
    from gbsflow.errors import DamagedArchive as DamagedArchive
    from gbsflow.errors import DateError as DateError
    from gbsflow.errors import FetchError as FetchError
    from gbsflow.errors import GbsflowError as GbsflowError
    from gbsflow.errors import HttpStatusError as HttpStatusError
    from gbsflow.errors import NeedsOption as NeedsOption
    from gbsflow.errors import PartlyLoaded as PartlyLoaded
    from gbsflow.errors import Refused as Refused
    from gbsflow.errors import SchemaError as SchemaError
    from gbsflow.errors import Stopped as Stopped
    from gbsflow.errors import Unimportable as Unimportable
    from gbsflow.errors import UsageError as UsageError
    from gbsflow.services.default_project import audit as audit
    from gbsflow.services.default_project import backfill as backfill
    from gbsflow.services.default_project import check as check
    from gbsflow.services.default_project import conflicts as conflicts
    from gbsflow.services.default_project import correct as correct
    from gbsflow.services.default_project import datasets as datasets
    from gbsflow.services.default_project import demo as demo
    from gbsflow.services.default_project import export_graph as export_graph
    from gbsflow.services.default_project import ingest as ingest
    from gbsflow.services.default_project import query as query
    from gbsflow.services.default_project import remove as remove
    from gbsflow.services.default_project import review as review
    from gbsflow.services.default_project import runs as runs
    from gbsflow.services.default_project import status as status
    from gbsflow.services.default_project import undo as undo
    from gbsflow.services.default_project import why as why
    from gbsflow.services.default_project import write_report as write_report
    from gbsflow.services.export.ontology import owl as owl
    from gbsflow.services.match import match as match
    from gbsflow.services.project import Project as Project

# In a checkout, gbsflow.flows and its like lie beside this folder. Prefect and `python -m` look in the
# working folder first, and would find only half of the package there.
if not Path(__file__).with_name("flows").is_dir():
    __path__.append(str(Path(__file__).parents[1]))

# Imported on first use, so that the command line starts quickly.
_MODULES = {
    "DamagedArchive": "errors",
    "DateError": "errors",
    "FetchError": "errors",
    "GbsflowError": "errors",
    "HttpStatusError": "errors",
    "NeedsOption": "errors",
    "PartlyLoaded": "errors",
    "Project": "services.project",
    "Refused": "errors",
    "SchemaError": "errors",
    "Stopped": "errors",
    "Summary": "claims.summary",
    "Unimportable": "errors",
    "UsageError": "errors",
    "audit": "services.default_project",
    "backfill": "services.default_project",
    "check": "services.default_project",
    "conflicts": "services.default_project",
    "correct": "services.default_project",
    "datasets": "services.default_project",
    "demo": "services.default_project",
    "export_graph": "services.default_project",
    "ingest": "services.default_project",
    "match": "services.match",
    "owl": "services.export.ontology",
    "plot_senses": "contrib.latin.chart",
    "query": "services.default_project",
    "read_date": "dates",
    "remove": "services.default_project",
    "review": "services.default_project",
    "runs": "services.default_project",
    "senses": "contrib.latin.history",
    "status": "services.default_project",
    "undo": "services.default_project",
    "why": "services.default_project",
    "write_report": "services.default_project",
}
__all__ = sorted(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'gbsflow' has no attribute '{name}'")
    return getattr(import_module(f"gbsflow.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*__all__, *(name for name in globals() if name.startswith("__"))})
