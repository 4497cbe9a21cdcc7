"""Connectors for general file formats. They know nothing of any subject area."""
