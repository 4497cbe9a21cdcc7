"""Collects the warnings and errors of schema files, so that one reading reports them all."""

from dataclasses import dataclass, field

from gbsflow.errors import SchemaError

ERRORS_SHOWN = 20


@dataclass(frozen=True)
class Place:
    """A source position in a schema file."""

    file: str
    line: int | None = None

    def __str__(self) -> str:
        return f"{self.file} line {self.line}" if self.line else self.file


@dataclass
class Findings:
    # Ordered sets: an inherited attribute is looked at once for each descendant.
    warnings: dict[str, None] = field(default_factory=dict)
    errors: dict[str, None] = field(default_factory=dict)

    def warn(self, place: Place, message: str) -> None:
        self.warnings[f"{place}: {message}"] = None

    def refuse(self, place: Place, message: str) -> None:
        self.errors[f"{place}: {message}"] = None

    def raise_errors(self) -> None:
        if lines := list(self.errors):
            more = [f"And {len(lines) - ERRORS_SHOWN} more."] if len(lines) > ERRORS_SHOWN else []
            raise SchemaError("\n".join(lines[:ERRORS_SHOWN] + more))
