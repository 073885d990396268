"""The search methods, one a file. `registry` finds them by name."""
