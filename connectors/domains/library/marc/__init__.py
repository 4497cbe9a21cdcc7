"""MARC21 and UNIMARC records, from their bytes to descriptions."""
