"""The first stage: paths, globs, archives and URLs become local files."""

from gbsflow.fetch.http import get
from gbsflow.fetch.locations import gather, natural_order
from gbsflow.fetch.urls import as_path, is_url, redact

__all__ = ["as_path", "gather", "get", "is_url", "natural_order", "redact"]
