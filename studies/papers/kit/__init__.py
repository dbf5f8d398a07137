"""What a reproduction is made of: designs, runs, published tables and verdicts."""
