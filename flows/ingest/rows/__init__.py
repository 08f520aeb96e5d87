"""Turns blocks of cells into clean and rejected rows, and writes them."""
