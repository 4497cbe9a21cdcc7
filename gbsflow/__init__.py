"""Load the corpora of a field into Neo4j, validated against a GraphBRAIN Schema."""
