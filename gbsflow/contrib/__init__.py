"""Analyses for one field of study. The engine imports nothing from here."""
