"""A simulated railway."""
