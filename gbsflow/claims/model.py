"""Claims are the nodes and arcs that one run of a dataset asserts. This module defines their stored form."""

import json
from datetime import date, datetime
from functools import partial
from typing import Any, TypeAlias

from pydantic import BaseModel

from gbsflow.claims.summary import Rows

FORMAT = 2
"""The format of the state folder and of the graph's bookkeeping."""

POSITION_BITS = 32
"""A source position packs the number of a file and a line within it into one integer, the column `place`."""

CLAIMS = {
    "nodes": "id BIGINT, entity VARCHAR, labels VARCHAR, props VARCHAR, instant BIGINT, place BIGINT",
    "arcs": "subject BIGINT, type VARCHAR, object BIGINT, props VARCHAR, slot VARCHAR, place BIGINT",
    "same": "alias BIGINT, canonical BIGINT, place BIGINT",
    "domains": "id BIGINT, names VARCHAR",
    "ids": "rule VARCHAR, source_id VARCHAR, id BIGINT",
    "origins": "origin BIGINT, file VARCHAR, sheet VARCHAR, unit VARCHAR, run VARCHAR",
}
"""The Parquet files of a claims folder.

`props` is a JSON object with sorted keys and no spaces. `instant` is set on time nodes alone: it orders time
points, and is 0 for intervals. `slot` is set on arcs of which a subject has only one: an attribute's name,
or a functional relationship's. `same` says that two nodes are one. `ids` are the source's own.
`domains` labels a node in place of the dataset's domain; that file is read only if the version lists any.
"""

RESOLUTION = "(resolution)"
"""The name in a state of the claims that merge nodes, choose between values and apply corrections."""
CORRECTIONS = "(corrections)"
"""The name of the dataset that holds the copy of corrections.csv. No mapping can have either name."""

RESOLUTION_TABLES = {
    "retractions": "id BIGINT, name VARCHAR, object BIGINT",
    "reasons": "id BIGINT, name VARCHAR, reason VARCHAR",
    "merges": "id BIGINT, left_key VARCHAR, right_key VARCHAR, method VARCHAR, score DOUBLE, "
    "evidence VARCHAR",
    "review": "entity VARCHAR, left_key VARCHAR, right_key VARCHAR, score DOUBLE, evidence VARCHAR",
}
"""The further Parquet files of the resolution. Each `id` is a node's after all merges.

A retraction with no `name` removes a node, one with no `object` an attribute, and one with both an arc.
`reasons` say why a value won. `merges` and `review` are the pairs that were merged and left for a person.
"""

NO_POSITION = -1
"""The `place` of a claim that no row of any file makes."""

SOURCE_KEYS = "sourceKeys"
"""The property of a merged node that lists the key of each of its members, one a line."""

CHECKSUMS = "checksums.parquet"
"""An optional file of a claims folder. It is left out of the backup, since the other files determine it."""

VERSION = "version.json"
"""The file of a claims folder that holds its `ClaimsVersion`. It is written last."""

INVENTORY = "inventory.json"
"""The file of a claims folder that lists the other files. Claims of earlier releases lack it."""

encoder = partial(json.JSONEncoder, ensure_ascii=False, sort_keys=True, separators=(",", ":"))
"""Writes JSON in the one spelling that claims use, so that equal values compare equal as text."""

_encode = encoder().encode


def props(**values: object) -> str:
    """Encode properties as claims store them. A value of None is left out."""
    return _encode({name: value for name, value in values.items() if value is not None})


class StoredRule(BaseModel):
    """A mapping's link or identity rule. It is kept with the claims, since every later run applies it."""

    rule: dict[str, Any]
    file: str
    line: int
    decisions: str = ""
    """The path of a link rule's decisions file. The claims folder has a copy."""
    decisions_checksum: str = ""


class ClaimsVersion(BaseModel):
    """Describes the claims of one run. It is stored beside them, and in the graph's manifest."""

    run: str
    dataset: str
    domain: str
    domains: list[str] = []
    """The domain labels that some nodes have in place of `domain`."""
    precedence: int
    key_version: int = 1
    """The mapping's, or an earlier one as long as claims with the earlier keys are carried."""
    made: datetime
    fingerprint: str
    """A digest of the run's inputs: the files, the mapping, the schema, the options and the code."""
    content: str
    """A digest of the claims, without their source positions."""
    built_on: dict[str, str | None]
    """The content of each dataset that this one requires or uses, at the time."""
    rows: Rows
    skipped: dict[str, int]
    notes: dict[str, int]
    nodes: int
    arcs: int
    days: dict[date, str] = {}
    """A backfill's progress: the digest of each day in it, or "" if the day must be loaded again."""
    links: list[StoredRule] = []
    identity: list[StoredRule] = []
    expect: dict[str, Any] = {}
    """The mapping's expectations, so that the dataset's health can be judged without the mapping."""
    unreachable: list[str] = []
    """The URLs that the run could not fetch."""
    goes_stale: bool = True
    """False if only its links read the datasets that it builds on. Links are always brought up to date."""
    is_source: bool = True
    """False for the corrections, and for claims that are derived from other claims."""
    warnings: list[str] = []
    """For derived claims, the warnings that deriving them gave."""
    path: str = ""
    """For the corrections, the file that they were read from."""

    @property
    def domain_labels(self) -> set[str]:
        return {self.domain, *self.domains}

    def has_same_claims(self, other: "ClaimsVersion") -> bool:
        """Whether both versions give the same graph."""
        deciding = {"content", "domain", "precedence", "links", "identity"}
        return self.model_dump(include=deciding) == other.model_dump(include=deciding)

    def has_same_inputs(self, other: "ClaimsVersion") -> bool:
        """Whether both versions come from the same inputs, and so have the same source positions too."""
        return (self.fingerprint, self.content, self.built_on) == (
            other.fingerprint,
            other.content,
            other.built_on,
        )


State: TypeAlias = dict[str, ClaimsVersion]
"""The current version of each dataset in a graph."""


def sources(state: State) -> State:
    """Return the part of a state that users' mappings have loaded."""
    return {name: version for name, version in state.items() if version.is_source}


def links_of(dataset: str) -> str:
    """Return the name in a state of the claims that a dataset's link rules make."""
    return f"{dataset}/links"


def decisions_copy(index: int) -> str:
    """Return the name, in a claims folder, of the copy of one link rule's decisions."""
    return f"decisions-{index}.csv"


def replaced(state: State, dataset: str, version: ClaimsVersion | None) -> State:
    """Return the state with another version of one dataset, or without the dataset."""
    others = {name: other for name, other in state.items() if name != dataset}
    return others | {dataset: version} if version else others


def stale_on(state: State, dataset: str) -> list[str]:
    """The datasets that have changed since this one was built on them."""
    built_on = state[dataset].built_on.items() if state[dataset].goes_stale else ()
    return [name for name, content in built_on if (state[name].content if name in state else None) != content]
