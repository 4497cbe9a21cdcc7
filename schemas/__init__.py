"""The built-in GraphBRAIN schemas."""
