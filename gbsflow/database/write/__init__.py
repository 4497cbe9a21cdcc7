"""The write stage: takes the graph from one state to the next, so that a kill at any moment is safe."""
