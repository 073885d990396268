"""Benchmarks: many runs under the same settings, kept in a CSV file and summed up by size class."""
