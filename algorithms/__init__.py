"""Optimisers: operators, local searches, the memetic algorithms and their rivals."""
