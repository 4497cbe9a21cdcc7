"""Analyses of the Latin graph. The engine does not import this package."""
