"""From results as people have them (files, folders, DataFrames) to a complete table of runs."""
