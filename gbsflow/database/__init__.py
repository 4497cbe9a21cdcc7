"""Neo4j: the connection, the write lock, the graph's own records, the writer and the private server."""
