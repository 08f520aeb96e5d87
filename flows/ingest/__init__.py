"""Finds new files in the inbox, reads them and validates them."""
