"""Message passing: on a moving set of tracked pairs, or on all pairs."""
