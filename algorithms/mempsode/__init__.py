"""Adapt-MEMPSODE: a swarm or DE whose best points are refined by a pool of local searches."""
