"""Judges a file as a whole."""
