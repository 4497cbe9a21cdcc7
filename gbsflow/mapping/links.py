"""One entry of a mapping's `links` section."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, field_validator, model_validator

from gbsflow.errors import suggest
from gbsflow.names.normalise import NORMALISATIONS
from gbsflow.settings import Settings

Names = Annotated[
    tuple[str, ...],
    BeforeValidator(lambda value: (value,) if isinstance(value, str) else value, json_schema_input_type=Any),
]


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)


class Side(_Section):
    """The nodes on one side of a link, and where their evidence is.

    A path is an attribute, after any relationships that lead to its node, as in SPARQL:
    `^hasAuthor/publishedIn` follows `hasAuthor` backwards and reads `publishedIn` there.
    """

    entity: str
    datasets: Names = ()
    """Whose nodes. By default the mapping's own for `link`, and those it builds on for `to`."""
    names: Names = Field(default=("name",), min_length=1)
    """Attributes that hold surface forms, one a line. The first is the node's own name."""
    identifier: str | None = None
    """The attribute by which review and decisions files name a node. By default, its own name."""
    without: str | None = None
    """Leaves out the nodes that have this attribute, such as an identifier that already says who they are."""
    born: str | None = None
    died: str | None = None
    active: Names = ()
    """Paths to dates at which the node was at work: a floruit, or the dates of its texts."""
    kind: str | None = None
    """A path to a value, such as a part of speech, that must agree when both sides have it."""
    prominence: str | None = None
    """A numeric attribute that breaks the ties which dates leave."""


class Spelling(_Section):
    """Where a merge is recorded: a node for the name as written, with an arc to the merged node."""

    entity: str
    attribute: str = "name"
    relationship: str


class LinkRule(_Section):
    """Links each node of `link` to the node of `to` that bears its name."""

    name: str = Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]*$")
    link: Side
    to: Side
    normalisation: str = "text"
    threshold: float = Field(default=0.1, gt=0, le=0.5)
    """Two forms match when their normalised Levenshtein distance is below this."""
    partial: bool = False
    """Also links a name that holds a whole form of a node, if that node's forms have all its words."""
    dates: Literal["evidence", "required"] = "evidence"
    """With `required`, only nodes whose years of birth or death are known and agree are linked."""
    ties: Literal["review", "all"] = "review"
    """With `all`, a node is linked to each of its equally good candidates, as to homographs."""
    relationship: str | None = None
    """The arc that a link makes. Without one, the two nodes become one, and `spelling` records why."""
    spelling: Spelling | None = None
    variants: bool = False
    """Also merges the unlinked nodes of `link` that are spellings of one name."""
    decisions: str | None = None
    """A path from the mapping's folder. By default GBSFLOW_DECISIONS, else a file in the state folder."""

    @field_validator("normalisation")
    @classmethod
    def _is_known(cls, name: str) -> str:
        if name not in NORMALISATIONS:
            raise ValueError(f'There is no normalisation "{name}". {suggest(name, NORMALISATIONS)}')
        return name

    @model_validator(mode="after")
    def _has_one_outcome(self) -> Self:
        if (self.relationship is None) == (self.spelling is None):
            raise ValueError("Give either `relationship`, to link by an arc, or `spelling`, to merge nodes.")
        if self.relationship is None and self.ties == "all":
            raise ValueError("`ties: all` would merge namesakes. Use it with `relationship`.")
        if self.relationship is not None and self.variants:
            raise ValueError("`variants` merges nodes. Use it with `spelling`.")
        if self.dates == "required" and not all(side.born or side.died for side in (self.link, self.to)):
            raise ValueError("`dates: required` needs `born` or `died` under both `link` and `to`.")
        return self

    def decisions_file(self, folder: Path, settings: Settings) -> Path:
        """The file of a person's decisions on these links. `folder` is the mapping's."""
        return folder / self.decisions if self.decisions else settings.decisions
