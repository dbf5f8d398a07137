"""Spaces, races, samplers, targets, workers and the store. Knows nothing of optimisers or suites."""
