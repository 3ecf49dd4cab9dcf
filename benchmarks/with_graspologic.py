"""Run graspologic's graph_match on the pair that peers.py sends. It must not import treealign."""

import json
import sys

import numpy as np
from graspologic.match import graph_match


def adjacency(n: int, entries: list[list[float]]) -> np.ndarray:
    matrix, (rows, cols, values) = np.zeros((n, n)), np.transpose(entries)
    np.add.at(matrix, (rows.astype(int), cols.astype(int)), values)
    return matrix


if __name__ == "__main__":
    (a, b), seeds = json.load(sys.stdin)
    result = graph_match(
        adjacency(*a), adjacency(*b), partial_match=np.array(seeds) if seeds else None, rng=0
    )
    print(json.dumps(result.indices_B[np.argsort(result.indices_A)].tolist()))
