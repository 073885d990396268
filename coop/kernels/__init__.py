"""Compiled code: vectors, evaluation and neighbourhoods. Arrays in, arrays out."""
