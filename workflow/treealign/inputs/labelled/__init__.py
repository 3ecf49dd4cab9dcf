"""The graph with its labels, and how it is made from rows, matrices, networks and containers."""

from .graph import LabelledGraph, Property, Wanted, from_edges, from_simple_graph, tell_of_loops

__all__ = ["LabelledGraph", "Property", "Wanted", "from_edges", "from_simple_graph", "tell_of_loops"]
