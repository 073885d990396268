"""Local searches over job sequences, for flow shops and re-entrant shops."""
