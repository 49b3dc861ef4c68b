"""Groups, and conversion by classes under a group."""
