"""Differential evolution: its operators, and the optimisers made of them."""
