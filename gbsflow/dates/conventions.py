"""The forms that have two readings, and how an option, the column or a default decides between them."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias, get_args

from gbsflow.errors import DateError

Order: TypeAlias = Literal["dmy", "mdy"]
Pairs: TypeAlias = Literal["months", "years"]
LetterC: TypeAlias = Literal["copyright", "circa"]
Minus: TypeAlias = Literal["historical", "astronomical"]

OPTIONS: dict[str, tuple[str, ...]] = {
    "date_order": get_args(Order),
    "date_pairs": get_args(Pairs),
    "date_c": get_args(LetterC),
    "date_minus": get_args(Minus),
}
"""The options of a mapping that choose a reading, and their values. No value belongs to two options."""

Question: TypeAlias = tuple[str, str]
"""An option, and the spelling that it is asked about. A column answers for each spelling apart."""


class ExplainedDateError(DateError):
    """A DateError whose message gives a reason to show to the user."""


@dataclass(slots=True)
class Choices:
    """The choices made while one text is read."""

    options: dict[str, str]
    column: dict[Question, str]
    """The answers that the other texts of the column give."""
    taken: dict[Question, str | None] = field(default_factory=dict)
    """The questions that this text raised and no option answered, each with the reading taken."""
    shown: dict[Question, str] = field(default_factory=dict)
    """The answers that this text gives, because it has only one reading."""

    def choose(self, question: Question, default: str | None) -> str | None:
        """Return the reading of a form that has two, or None if nothing decides."""
        if answer := self.options.get(question[0]):
            return answer
        answer = self.taken[question] = self.column.get(question, default)
        return answer
