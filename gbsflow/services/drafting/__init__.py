"""`gbsflow init`: a source is profiled, a graph is drafted from it, and the draft is written as two files."""

from gbsflow.services.drafting.files import Scaffold, init

__all__ = ["Scaffold", "init"]
