"""The compiled arithmetic that the suites share."""
