"""Finds a first set of matches between sources that word their long names differently.

Two shops describe one product, or two libraries one piece of music, in words of which only half agree. If
hardly any names are close, the estimates have nothing to start from.
"""

import numpy as np

from gbsflow.matching.arrays import Flags, Ints, pack
from gbsflow.matching.fields import Field
from gbsflow.matching.levels import Level
from gbsflow.matching.records import SortedRecords

# In shorter names, half of the words are a surname or a given name, which many people share.
_LONG_NAME_WORDS = 4
# Fewer seeds than this share of the smaller source, or than this number, are there by chance.
_LEAST_SHARE = 0.1
_LEAST_SEEDS = 20


def find_seeds(records: SortedRecords, field: Field, levels: Ints, left: Ints, right: Ints) -> Flags | None:
    """Mark the pairs whose names are each other's best in their sources. Return None if there is no need."""
    if field.kind != "name" or not field.values:
        return None
    if sum(value.count(" ") + 1 for value in field.values) < _LONG_NAME_WORDS * len(field.values):
        return None
    rows = np.flatnonzero((levels <= Level.PARTLY_SHARED) & (records.source[left] != records.source[right]))
    one, other = records.source[left[rows]], records.source[right[rows]]
    _, groups = np.unique(
        np.concatenate([pack(left[rows], other), pack(right[rows], one)]), return_inverse=True
    )
    both = np.tile(levels[rows], 2)
    best = np.full(len(groups), Level.MISSING, dtype=np.uint8)
    np.minimum.at(best, groups, both)
    is_best = both == best[groups]
    is_seed = (is_best & (np.bincount(groups, is_best)[groups] == 1)).reshape(2, -1).all(axis=0)
    loose = is_seed & np.isin(levels[rows], [Level.SIMILAR, Level.HALF_SHARED])
    smaller = np.minimum(records.source_sizes[one], records.source_sizes[other])
    if loose.sum() < _LEAST_SEEDS or (1 / smaller[loose]).sum() < _LEAST_SHARE:
        return None
    seeds = np.zeros(len(levels), dtype=bool)
    seeds[rows[is_seed]] = True
    return seeds
