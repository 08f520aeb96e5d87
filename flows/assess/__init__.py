"""Turns the record into result tables and findings, one subpackage per kind of asset."""
