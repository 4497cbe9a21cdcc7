"""Bibliographic RDF, from its triples to descriptions."""
