"""The verbs `prove` and `maximize`."""
