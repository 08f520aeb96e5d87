"""Finds the header of a grid and works out which of its columns are ours."""
