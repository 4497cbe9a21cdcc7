"""Record linkage by name: which nodes of one dataset are which nodes of another."""
