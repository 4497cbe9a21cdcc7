"""The XML formats besides MARCXML: MODS, MADS and Dublin Core."""
