"""Helpers that know nothing of graphs: settings, text decoding, XML parsing, DuckDB and progress."""
