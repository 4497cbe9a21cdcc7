"""Library records (MARC, MODS, Dublin Core and RDF) as works, expressions, manifestations and items."""

from functools import partial

from gbsflow.connectors.domains.library.reading import Options, read
from gbsflow.connectors.remote.oai_pmh import harvest
from gbsflow.source import Connector

_PREFIXES = (
    "marc21",
    "marcxml",
    "marc",
    "marc_xml",
    "MARC21-xml",
    "marcxchange",
    "unimarc",
    "mods",
    "mads",
    "qdc",
    "oai_dc",
)

connector = Connector(read, options=Options, fetch=partial(harvest, prefixes=_PREFIXES))
