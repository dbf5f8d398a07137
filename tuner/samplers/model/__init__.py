"""A Gaussian process on the quality of configurations, and the sampler that it guides."""
