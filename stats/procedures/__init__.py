"""Tests and estimates on a matrix of problems × algorithms in which lower is better."""
