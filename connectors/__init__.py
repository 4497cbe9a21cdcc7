"""One module per kind of source: bytes in, tables out."""
