"""Reconciles the claims of all datasets into one graph. It works in DuckDB and never opens Neo4j."""
