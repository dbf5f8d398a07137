"""From a table of results to tests, tables and figures."""
