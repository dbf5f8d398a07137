"""Variable neighbourhood search with three specialised evolutionary algorithms."""
