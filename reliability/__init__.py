"""Reliability mathematics on arrays and frames: no files, clock, database or settings."""
