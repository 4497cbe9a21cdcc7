"""Chooses among the values that sources give for one attribute. It knows no graph, mapping or file."""

from gbsflow.voting.choice import choose_values
from gbsflow.voting.extension import most_probable_extension
from gbsflow.voting.forms import canonical
from gbsflow.voting.model import Choice, Claim

__all__ = ["Choice", "Claim", "canonical", "choose_values", "most_probable_extension"]
