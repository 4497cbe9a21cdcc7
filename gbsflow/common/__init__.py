"""Helpers that every layer may use: text decoding, XML parsing, DuckDB and progress."""
