"""Benchmarks: optimisers on suites under the suites' protocols, and the reports on them."""
