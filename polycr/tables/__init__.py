"""The verbs that describe a model: its vertices, facets and volume."""
