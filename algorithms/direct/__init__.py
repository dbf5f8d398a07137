"""Direct searches: the rivals that only compare values of single points."""
