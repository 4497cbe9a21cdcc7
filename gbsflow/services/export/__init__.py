"""Take a schema or a graph away: as OWL, RDF, a GraphBRAIN batch or Parquet."""
