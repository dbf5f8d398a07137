"""The tables and figures of the papers, as sections of a report."""
