"""Connectors for the sources of particular subject areas, which the built-in datasets use."""
