"""Graphs as users have them: files, matrices and networkx graphs, with their own labels."""
