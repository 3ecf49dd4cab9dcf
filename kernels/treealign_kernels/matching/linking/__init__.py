"""Pair vertices by their evidence, where a pair must beat its near misses and not just a random stranger."""
