"""Compiled code: vectors, evaluation and neighbourhoods. Arrays in, arrays out.

Kernels read no clock, so they count *work*, whose unit is about a nanosecond. A constant that ends in `_WORK` is a
rough cost of one step, and a *cell* is one job on one machine. Work decides where a slice ends and how wide a beam is,
so a new cost changes the course of seeded runs, but never makes a value wrong.
"""
