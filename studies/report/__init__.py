"""Reports: one self-contained page for a tuning, a benchmark or a comparison, with its figures and tables."""
