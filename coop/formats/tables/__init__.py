"""Planners' tables: CSV, Excel and JSON."""
