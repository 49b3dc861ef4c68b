"""The fast routes that particular models offer."""
