"""Relay spares."""
