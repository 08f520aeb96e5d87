"""Pantographs: block diagrams, aged by the register and the log."""
