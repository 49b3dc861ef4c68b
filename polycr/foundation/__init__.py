"""Errors, files, the cache, progress, parallel work and tables. Knows no mathematics."""
