"""Neo4j: the connection, the lock, the bookkeeping that the graph carries, and reading it back."""
