"""The report of a tuning, a module for each part."""
