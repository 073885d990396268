"""A cooperative solver for flow shops and job shops."""
