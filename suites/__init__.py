"""Benchmark functions, with their boxes, optima and protocols."""
