"""Connectors for the sources of one field, which the built-in datasets use."""
