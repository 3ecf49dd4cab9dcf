"""Run graspologic's graph_match on the pairs that `ask_graspologic` sends. It must not import treealign."""

import json
import sys
import time

import numpy as np
from graspologic.match import graph_match


def adjacency(n: int, entries: list[list[float]]) -> np.ndarray:
    matrix, (rows, cols, values) = np.zeros((n, n)), np.transpose(entries)
    np.add.at(matrix, (rows.astype(int), cols.astype(int)), values)
    return matrix


if __name__ == "__main__":
    answers = []
    for (a, b), seeds in json.load(sys.stdin):
        started, partner = time.perf_counter(), np.full(a[0], -1)
        result = graph_match(
            adjacency(*a), adjacency(*b), partial_match=np.array(seeds) if seeds else None, rng=0
        )
        partner[result.indices_A] = result.indices_B
        answers.append((partner.tolist(), time.perf_counter() - started))
    print(json.dumps(answers))
