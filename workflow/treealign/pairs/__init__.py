"""One pair of graphs: its scores, and its alignment."""
