"""Reads a source and describes its columns."""
