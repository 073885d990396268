"""Tabu searches for job shops."""
