"""Rounds of matrix products, for dense graphs and matrices of weights."""
