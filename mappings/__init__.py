"""The mapping file of each built-in dataset."""
