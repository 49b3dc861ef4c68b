"""Named statements from Si's paper and beyond, each checked by exact computation."""
