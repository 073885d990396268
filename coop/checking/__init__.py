"""Checks a plan's own times against the rules of its shop. It shares no code with the evaluators or the kernels.

A constraint is a function under the constraint's name. It returns what is wrong, or "" if it holds. To add one, write
it in `constraints` or `flow_lines`, and name it in the tuple below the others of its kind.
"""
