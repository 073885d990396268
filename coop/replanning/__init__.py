"""Starting from an earlier plan, although the shop has changed since and some of the work has begun."""
