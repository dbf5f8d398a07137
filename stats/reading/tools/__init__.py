"""The output of other tools, each recognised by its form and turned into one long sheet."""
