"""Keeps alerts through their life and delivers them to the teams."""
