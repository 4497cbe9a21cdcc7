"""Everything that a user can ask besides a load. A service returns data and prints nothing."""
