"""Finds the records that describe one thing, with no labels and no settings. See docs/matching.md."""

from gbsflow.matching.clusters import Clusters
from gbsflow.matching.deciding import decide
from gbsflow.matching.evidence import describe_evidence
from gbsflow.matching.records import Records
from gbsflow.matching.scoring import score_pairs

__all__ = ["Clusters", "Records", "decide", "describe_evidence", "score_pairs"]
