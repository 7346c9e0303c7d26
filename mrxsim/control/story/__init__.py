"""The story of one order or quote, pieced together from its session's message log."""
