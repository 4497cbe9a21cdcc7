"""Finds the records that describe one thing, with no labels and no settings. See docs/matching.md."""

from gbsflow.matching.aligning import align_columns
from gbsflow.matching.clusters import Clusters
from gbsflow.matching.deciding import decide
from gbsflow.matching.evidence import describe_evidence
from gbsflow.matching.records import Records
from gbsflow.matching.scoring import score_pairs

__all__ = ["Clusters", "Records", "align_columns", "decide", "describe_evidence", "score_pairs"]
