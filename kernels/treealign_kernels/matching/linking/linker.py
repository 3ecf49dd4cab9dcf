"""Weigh the pairs that the evidence proposes, under all that the user has stated of them."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Floats, Floats32, Indices, Ints, distinct_pairs
from ..model.evidence.evidence import NEVER, Evidence, pair_codes
from ..model.problem import Problem
from .candidates import Candidates
from .mixture import Mixture, fit_mixture
from .neighbours import edge_ratios
from .weighing import combined

STRANGERS = 200  # random pairs, whose median likeness stands in where a vertex has too few candidates


class Linker:
    """Weighs a fixed set of pairs. Some random pairs follow them in each array of what the sources say."""

    def __init__(self, problem: Problem, proposed: Sequence[Ints], rng: np.random.Generator) -> None:
        self.problem, seeds = problem, problem.seeds
        pairs = distinct_pairs(np.vstack([seeds, *proposed]))
        codes, stated = pair_codes(*pairs.T), np.zeros(len(pairs))
        allowed = np.isin(codes, pair_codes(*seeds.T))
        for source in problem.evidence:
            if not source.learnt:
                ratios = source.log_ratios(*pairs.T)
                stated += np.minimum(ratios, 0) if source.fields else ratios
        ruled_out = np.isin(pairs[:, 0], seeds[:, 0]) | np.isin(pairs[:, 1], seeds[:, 1])
        wanted = allowed | (stated > NEVER / 2)  # a pair that breaks a rule is not even a near miss
        stated[ruled_out | np.isin(codes, pair_codes(*problem.forbidden.T))] = NEVER
        stated[allowed] = -NEVER
        self.candidates, self.stated = Candidates.of(pairs[wanted], problem.sizes), stated[wanted]
        self.pairs = np.vstack((pairs[wanted], rng.integers(problem.sizes, size=(STRANGERS, 2))))
        self.said: dict[str, Floats32] = {}

    def weigh(self, sources: Sequence[Evidence], partner: Indices | None = None) -> tuple[Mixture, Floats]:
        """Return the beliefs, and each source's weight. With `partner`, the edges are one more source."""
        for source in sources:
            if source.name not in self.said or source.likeness_is_learnt:
                self.said[source.name] = source.likeness(*self.pairs.T)
        said = [self.said[source.name] for source in sources]
        if partner is not None and self.problem.has_edges:
            said.append(edge_ratios(self.problem, Candidates.of(self.pairs, self.problem.sizes), partner))
        likeness, weights = combined(self.candidates, np.column_stack(said).astype(np.float32))
        stranger = float(np.median(likeness[-STRANGERS:]))
        mixture = fit_mixture(self.candidates, likeness[:-STRANGERS], stranger, self.stated)
        return mixture, weights[: len(sources)]
