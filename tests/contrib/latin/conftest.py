from support.latin import loaded, summaries

__all__ = ["loaded", "summaries"]
