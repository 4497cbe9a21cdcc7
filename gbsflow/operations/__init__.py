"""What can be asked of a loaded graph, and done to it, besides a load."""
