"""Thin Prefect flows over the engine's stages."""

import os

# Prefect reads this as it is imported, and sends usage figures without it.
os.environ.setdefault("DO_NOT_TRACK", "1")
