"""Contactors: each unit against its requirements, and each type by stress and strength."""
