"""The summary of one run."""

from datetime import datetime
from pathlib import Path
from typing import Literal, TypeAlias

from pydantic import BaseModel, SerializerFunctionWrapHandler, computed_field, model_serializer

Action: TypeAlias = Literal["ingest", "check", "undo", "remove", "repair", "correct"]
Status: TypeAlias = Literal["running", "done", "unchanged", "refused", "failed", "interrupted"]

EXAMPLES = 5
"""A finding shows this many examples."""


class Rows(BaseModel):
    """The rows that a run read. Each is counted in exactly one of the other four fields."""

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
    reasons: dict[str, int] = {}
    """For the records that a connector rejected, how many there are of each of the commonest reasons."""

    @model_serializer(mode="wrap")
    def _without_empty_reasons(self, serialise: SerializerFunctionWrapHandler) -> dict[str, object]:
        return {name: value for name, value in serialise(self).items() if value or name != "reasons"}

    def __str__(self) -> str:
        more = (
            [f"... and {self.count - len(self.examples):,} more"] if self.count > len(self.examples) else []
        )
        return "\n  ".join([f"{self.kind} ({self.count:,})", *self.grouped, *self.examples, *more])

    @property
    def grouped(self) -> list[str]:
        """A line for each reason, unless the examples already show every record."""
        has_more = self.count > len(self.examples)
        return [f"{count:,} of them: {reason}" for reason, count in self.reasons.items() if has_more]


def part_name(file: str, sheet: str | None) -> str:
    return f'{file}, sheet "{sheet}"' if sheet else file


class Deletion(BaseModel):
    """What a run deleted of the data that one file or sheet had given. The file is named as it was then.

    An addition has the same form, since it is what the reverse change would delete.
    """

    file: str
    sheet: str | None = None
    nodes: int = 0
    arcs: int = 0
    attributes: int = 0
    """The values that were taken from nodes which stay."""

    def __str__(self) -> str:
        counts = {"node": self.nodes, "arc": self.arcs, "attribute value": self.attributes}
        told = (f"{count:,} {what}{'s' * (count > 1)}" for what, count in counts.items() if count)
        return f"{part_name(self.file, self.sheet)}: {', '.join(told)}"


class Columns(BaseModel):
    """How the header of some files or sheets differs from the one before it, and from the mapping."""

    files: list[str] = []
    new: list[str] = []
    gone: list[str] = []
    renamed: dict[str, str] = {}
    """The probable new name of each column that is gone, where there is one."""
    unread: list[str] = []
    """The columns that no rule reads."""

    def __str__(self) -> str:
        more = f" and {len(self.files) - 1:,} more" * (len(self.files) > 1)
        lines = [f"Columns of {self.files[0]}{more}:"]
        for what, names in (("new", self.new), ("gone", self.gone), ("read by no rule", self.unread)):
            rest = len(names) - 4 * EXAMPLES
            shown = ", ".join(f'"{name}"' for name in names[: 4 * EXAMPLES]) + f" and {rest:,} more" * (
                rest > 0
            )
            lines += [f"{what}: {shown}"] * bool(names)
        for old, new in self.renamed.items():
            edit = f' To read both, write {{column: ["{new}", "{old}"]}}.' * (new in self.unread)
            lines.append(f'probably renamed: "{old}" to "{new}".{edit}')
        return "\n  ".join(lines)


class Summary(BaseModel):
    """What one run read, changed and found. `--json` prints it, and the state folder keeps it.

    Attributes:
        run: The run's name, which `undo` and `write_report` take.
        dataset: The dataset's name.
        action: "ingest", "check", "undo", "remove", "repair" or "correct".
        status: "done", "unchanged", "refused", "failed", "interrupted" or "running".
        started: When the run began.
        sources: The paths and URLs that were read, without their secrets.
        unreachable: The URLs that could not be fetched, if the run loaded the others. It has then failed.
        rows: How many rows were read, and how many of them were loaded, duplicate, rejected or skipped.
        nodes: How many nodes were created, updated and deleted.
        arcs: The same counts for arcs.
        added: The nodes, arcs and attribute values that are new to the dataset, by the file that gives them.
        deleted: The nodes, arcs and attribute values that were deleted, by the file that had given them.
        columns: The columns that are new, gone, probably renamed or read by no rule, by file.
        skipped: The number of skipped rows, by the rule that skipped them.
        notes: Other counts, by what was counted.
        violations: The invalid rows by kind of fault, each kind with examples.
        conflicts: The values on which this dataset and another disagree.
        merges: The merges and the splits of nodes, each kind with examples.
        warnings: Sentences about anything else that deserves a look.
        rejects: The CSV file of the rejected rows, if there are any.
        review: The CSV file of the links that a person should decide, if there are any.
        merges_file: The CSV file that lists every merge and split, if there are any.
        stages: The seconds that each stage took.
        before: The run whose claims the dataset had before this run.
        after: The run whose claims it has after this run.
        error: Why the run was refused or failed.

    Example:
        >>> summary = gbsflow.ingest("letters.yaml")
        >>> print(summary.status, summary.rows.loaded, summary.nodes.created)
    """

    run: str
    dataset: str
    action: Action
    status: Status = "running"
    started: datetime
    sources: list[str] = []
    unreachable: list[str] = []
    rows: Rows = Rows()
    nodes: Changes = Changes()
    arcs: Changes = Changes()
    added: list[Deletion] = []
    deleted: list[Deletion] = []
    columns: list[Columns] = []
    skipped: dict[str, int] = {}
    notes: dict[str, int] = {}
    violations: list[Finding] = []
    conflicts: list[Finding] = []
    merges: list[Finding] = []
    warnings: list[str] = []
    rejects: Path | None = None
    review: Path | None = None
    merges_file: Path | None = None
    stages: dict[str, float] = {}
    before: str | None = None
    after: str | None = None
    error: str | None = None

    @property
    def has_finished(self) -> bool:
        """Whether the run went through all its stages, though perhaps without some of its URLs."""
        return self.status in ("done", "unchanged") or bool(self.unreachable)

    @computed_field  # type: ignore[prop-decorator]
    @property
    def seconds(self) -> float:
        return round(sum(self.stages.values()), 3)
