"""Readers for irace's files, of versions 3 and 4."""
