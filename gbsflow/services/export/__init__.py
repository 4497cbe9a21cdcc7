"""Exports a schema or a graph as OWL, RDF, a GraphBRAIN batch or Parquet."""
