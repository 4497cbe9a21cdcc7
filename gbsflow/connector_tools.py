"""The helpers that the built-in connectors use, for connectors in other packages.

They give a connector the engine's limits, retries and error messages. docs/sources.md describes each.

Example:
    from gbsflow.connector_tools import iter_xml
    from gbsflow.source import Origin, Table

    def read(source):
        for file in source.files:
            rows = [{"title": letter.findtext("title")} for letter in iter_xml(file, "letter")]
            yield Table("letters", rows, Origin(file.name, unit="record"))
"""

from gbsflow.common.safe_xml import iter_xml, local_name, parse_xml, parse_xml_bytes
from gbsflow.common.scalars import as_text
from gbsflow.common.text import open_utf8, read_unicode
from gbsflow.errors import FetchError, GbsflowError, NeedsOption, suggest
from gbsflow.fetch import get, redact
from gbsflow.fetch.downloads import download

__all__ = [
    "FetchError",
    "GbsflowError",
    "NeedsOption",
    "as_text",
    "download",
    "get",
    "iter_xml",
    "local_name",
    "open_utf8",
    "parse_xml",
    "parse_xml_bytes",
    "read_unicode",
    "redact",
    "suggest",
]
