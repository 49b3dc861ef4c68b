"""Choice vectors and data, the seven models, and what can be computed about them."""
