"""The matching round on all pairs at once. It starts the search on small graphs that are hard."""
