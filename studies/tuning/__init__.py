"""A whole tuning: race, validate, and write the results."""
