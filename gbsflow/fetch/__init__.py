"""The first stage: paths, globs, archives and URLs become local files."""

from gbsflow.fetch.http import get
from gbsflow.fetch.locations import SuffixFilter, gather, natural_order
from gbsflow.fetch.urls import as_path, is_url, is_web_url, redact, url_scheme

__all__ = [
    "SuffixFilter",
    "as_path",
    "gather",
    "get",
    "is_url",
    "is_web_url",
    "natural_order",
    "redact",
    "url_scheme",
]
