"""Substation equipment."""
