"""Users' own models of one chooser, stated as a condition on three or four ordered items."""
