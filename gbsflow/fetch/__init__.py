"""The first stage: paths, globs, archives and URLs become local files."""

from gbsflow.fetch.http import Refused, get
from gbsflow.fetch.locations import gather, natural_order
from gbsflow.fetch.urls import as_path, is_url, redact

__all__ = ["Refused", "as_path", "gather", "get", "is_url", "natural_order", "redact"]
