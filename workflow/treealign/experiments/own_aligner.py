"""The user's aligner, in the place of the matching method."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from treealign_kernels.arrays import Ints
from treealign_kernels.graph.graph import Graph
from treealign_kernels.streams import stream

from ..own.code import Code

OFFERED = ("seeds", "rng")


def run_aligner(aligner: Code, a: Graph, b: Graph, known: Ints, seed: int) -> Ints:
    """The partner of each vertex of A, or -1."""
    offered = {"seeds": dict(known.tolist()), "rng": stream("aligner", seed)}
    found: Any = aligner.call((a.adjacency(), b.adjacency()), offered)
    if not isinstance(found, Mapping):
        raise aligner.fault(f"must return a dict from vertices of a to vertices of b, not {found!r:.60}")
    partner = np.full(a.n, -1)
    for i, j in found.items():
        if not (_is_vertex(i, a) and _is_vertex(j, b)):
            raise aligner.fault(
                f"matched {i!r:.30} with {j!r:.30}; vertices are whole numbers from 0, below {a.n} in a "
                f"and {b.n} in b. Leave out those without a partner"
            )
        partner[i] = j
    return partner


def _is_vertex(given: Any, graph: Graph) -> bool:
    return isinstance(given, int | np.integer) and not isinstance(given, bool) and 0 <= int(given) < graph.n
