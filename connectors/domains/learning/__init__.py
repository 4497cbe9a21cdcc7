"""Learning objects: IEEE LOM, SCORM and Common Cartridge packages, LRMI and Dublin Core."""

from functools import partial

from gbsflow.connectors.domains.learning.reader import read
from gbsflow.connectors.remote.oai_pmh import HarvestOptions, harvest
from gbsflow.source import Connector

# Repositories name LOM as they please. Dublin Core, which all must offer, says least.
_PREFIXES = (
    *("lom", "oai_lom", "ieee_lom", "nl_lom", "lom_ims", "imsmd", "hs_oer_lom", "lomes", "lom_es", "lomfr"),
    *("lom_fr", "scolomfr", "suplomfr", "qdc", "oai_qdc", "nsdl_dc", "oai_dc"),
)

connector = Connector(
    read,
    suffixes=(".xml", ".lom", ".rdf", ".ttl", ".json", ".jsonld", ".json-ld", ".jsonl", ".html", ".htm"),
    options=HarvestOptions,
    fetch=partial(harvest, prefixes=_PREFIXES),
)
