"""Arguments in, text out: one module per command, and no logic."""
