"""A small sample of each built-in dataset, in a folder of its name."""
