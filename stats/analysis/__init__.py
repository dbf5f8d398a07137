"""Applies the procedures to a table of results, and decides what may be claimed."""
