"""Decides which nodes of all datasets are one thing, and which of their values that thing has."""
