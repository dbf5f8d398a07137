"""Joins the other folders: tune and benchmark optimisers on suites, and write the results."""
