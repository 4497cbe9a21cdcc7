"""Normalises names and finds those that are spelled alike."""
