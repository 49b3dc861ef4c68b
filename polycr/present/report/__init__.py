"""The HTML report for an experimenter: what is computed, how it is worded, and the page."""
