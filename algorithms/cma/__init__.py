"""CMA-ES: one generation, its stop tests, and the optimisers that are nothing else."""
