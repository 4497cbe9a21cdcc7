"""The account of one run: what `--json` prints, and what the state folder keeps."""

from datetime import datetime
from pathlib import Path
from typing import Literal, TypeAlias

from pydantic import BaseModel, computed_field

from gbsflow.errors import GbsflowError

Action: TypeAlias = Literal["ingest", "check", "undo", "remove", "repair"]
Status: TypeAlias = Literal["running", "done", "unchanged", "refused", "failed", "interrupted"]

EXAMPLES = 5
"""Of each kind of finding."""


class Rows(BaseModel):
    """Every row that was read is exactly one of the other four."""

    read: int = 0
    loaded: int = 0
    duplicate: int = 0
    rejected: int = 0
    skipped: int = 0


class Changes(BaseModel):
    created: int = 0
    updated: int = 0
    deleted: int = 0

    def __add__(self, other: "Changes") -> "Changes":
        return Changes(**{name: count + getattr(other, name) for name, count in self})

    def __bool__(self) -> bool:
        return any(count for _, count in self)

    def __str__(self) -> str:
        return " ".join(f"{sign}{count:,}" for sign, (_, count) in zip("+~-", self, strict=True) if count)


class Finding(BaseModel):
    """Violations or conflicts of one kind."""

    kind: str
    count: int
    examples: list[str]

    def __str__(self) -> str:
        more = (
            [f"... and {self.count - len(self.examples):,} more"] if self.count > len(self.examples) else []
        )
        return "\n  ".join([f"{self.kind} ({self.count:,})", *self.examples, *more])


class Summary(BaseModel):
    run: str
    dataset: str
    action: Action
    status: Status = "running"
    started: datetime
    sources: list[str] = []
    rows: Rows = Rows()
    nodes: Changes = Changes()
    arcs: Changes = Changes()
    skipped: dict[str, int] = {}
    """Skipped rows by rule."""
    notes: dict[str, int] = {}
    violations: list[Finding] = []
    conflicts: list[Finding] = []
    """Where this dataset and another disagree about a shared node."""
    warnings: list[str] = []
    rejects: Path | None = None
    review: Path | None = None
    stages: dict[str, float] = {}
    """Seconds by stage."""
    before: str | None = None
    """The run whose claims the dataset had before this one."""
    after: str | None = None
    """The run whose claims it has after this one."""
    error: str | None = None

    @computed_field  # type: ignore[prop-decorator]
    @property
    def seconds(self) -> float:
        return round(sum(self.stages.values()), 3)


class Refused(GbsflowError):
    """A run that stopped before it wrote anything. Trying again with the same input will not help."""

    def __init__(self, message: str, summary: Summary) -> None:
        super().__init__(message, summary)
        self.summary = summary

    def __str__(self) -> str:
        return str(self.args[0])
