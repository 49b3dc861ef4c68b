"""Users' own models, stated as a condition on an ordered triple of items."""
