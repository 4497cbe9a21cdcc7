"""Prints where gbsflow is imported from."""

import gbsflow

print(gbsflow.__file__)
