"""Builds the database and the reports from the lake."""
