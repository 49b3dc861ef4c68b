"""The verbs that ask whether choices fit a model."""
