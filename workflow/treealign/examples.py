"""An aligner to compare with, and to copy: `aligner = "treealign.examples:faq"`."""

import numpy as np
from scipy.optimize import quadratic_assignment
from scipy.sparse import csr_array


def faq(a: csr_array, b: csr_array, *, seeds: dict[int, int], rng: np.random.Generator) -> dict[int, int]:
    """scipy's fast approximate quadratic assignment. It needs n² memory and n³ time."""
    size_a, size_b = a.shape[0], b.shape[0]
    padded = [np.pad(it.toarray(), (0, max(size_a, size_b) - it.shape[0])) for it in (a, b)]
    known = np.array(list(seeds.items()), int).reshape(-1, 2)
    options = {"maximize": True, "partial_match": known, "rng": rng}
    partners = quadratic_assignment(*padded, method="faq", options=options).col_ind
    return {i: j for i, j in enumerate(partners[:size_a].tolist()) if j < size_b}
