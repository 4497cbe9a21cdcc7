"""A person's corrections: the rows of corrections.csv, and their effect on the graph."""
