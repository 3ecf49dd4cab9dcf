"""Keep the two kinds of vertex of bipartite graphs apart, by a rule that the user need not state."""

from treealign_kernels.matching.method import Given, Rule

from ..inputs.labelled import LabelledGraph
from .record import Record

RULE = "side (bipartite)"  # its name among the attributes


def with_rule_of_sides(given: Given, a: LabelledGraph, b: LabelledGraph) -> Given:
    """Add the rule that a vertex has its partner on its own side, if the graphs have two."""
    if a.sides is None or b.sides is None:
        return given
    return given._replace(sources=[*given.sources, Rule(RULE, [a.sides - 1, b.sides - 1])])


def with_sides_as_edges(record: Record, given: Given) -> Record:
    """The sides are part of the graphs, so a result that had no other help rests on the edges."""
    used = set(record.attributes) or {source.name for source in given.sources}
    alone = used == {RULE} and not len(given.favoured)
    return record._replace(basis="edges") if alone and record.basis == "both" else record
