"""Local searches, which chains, MEMPSODE and the direct searches share."""
