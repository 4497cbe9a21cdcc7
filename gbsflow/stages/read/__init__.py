"""The read stage: a connector turns files into tables, which are staged as Parquet."""
