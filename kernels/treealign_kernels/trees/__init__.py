"""The tree problem: correlated Galton-Watson pairs and their KL divergence."""
