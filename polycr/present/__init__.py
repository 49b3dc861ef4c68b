"""Exported tables, plots and the HTML report."""
