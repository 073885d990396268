"""Named instances, their published values, and generators. The search never imports it."""
