"""An analysis as tables, words and JSON."""
