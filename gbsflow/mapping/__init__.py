"""Mapping files: their language, and their check against a schema."""
