"""Run graspologic's graph_match on the pairs that accuracy.py sends. It must not import treealign."""

import json
import sys
import time

import numpy as np
from graspologic.match import graph_match


def adjacency(n: int, edges: list[list[int]]) -> np.ndarray:
    matrix = np.zeros((n, n))
    matrix[tuple(np.transpose(edges))] = 1
    return matrix + matrix.T


if __name__ == "__main__":
    answers = []
    for n, edges_a, edges_b in json.load(sys.stdin):
        started = time.perf_counter()
        result = graph_match(adjacency(n, edges_a), adjacency(n, edges_b), rng=0)
        answers.append((result.indices_B.tolist(), time.perf_counter() - started))
    print(json.dumps(answers))
