"""Elitist iterated racing (López-Ibáñez et al., 2016)."""
