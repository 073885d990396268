"""Beam search over a window of a sequence: its nodes, their selection, and the guides that rank them."""
