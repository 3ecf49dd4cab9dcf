"""Models of a correlated pair: a law for the edges, and optionally one for their weights."""
