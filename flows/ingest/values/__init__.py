"""Turns columns of cells into typed values."""
