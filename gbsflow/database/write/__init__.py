"""Writes the difference between two states of the graph, so that a kill at any moment is safe."""
