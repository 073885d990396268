"""Showing a run: live on a terminal, as plots, and as one HTML page. Each module imports only what it needs."""
