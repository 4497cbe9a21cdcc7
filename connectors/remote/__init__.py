"""Connectors that ask a server for their records."""
