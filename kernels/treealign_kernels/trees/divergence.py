"""KL_d, the mean of ln L over correlated pairs, at every depth from the same samples."""

import numpy as np

from ..arrays import Floats
from ..blocks.weights import poisson_weights
from ..compiled.jit import entry
from ..streams import stream_key
from .exact import depth_one_logs
from .likelihood import KEPT_ROWS, log_likelihoods
from .sampling import Law, Offspring, poisson_offspring, sample_pair, sample_stream
from .tally import COLUMNS, FIRST_CONTROL, LOG_L, STEP, Tally

AT_ONCE = 1 << 12


def tally_samples(lam: float, s: float, depth: int, seed: int, samples: range) -> list[Tally]:
    """One tally for each depth from 1."""
    tallies = [Tally()] * depth
    for first in range(samples.start, samples.stop, AT_ONCE):
        values = sample_values(lam, s, depth, seed, range(first, min(first + AT_ONCE, samples.stop)))
        tallies = [total + Tally.of(values[d]) for d, total in enumerate(tallies)]
    return tallies


def sample_values(
    lam: float, s: float, depth: int, seed: int, samples: range, budget: int = KEPT_ROWS
) -> Floats:
    """The columns of a tally, as an array (depth, samples, COLUMNS).

    The controls describe the shared subtree, whose size drives ln L and whose means are known: how many
    vertices it has, and the sum of ln L_1 over them; in the last generation, in all, and at the root.
    """
    offspring = poisson_offspring(lam, s)
    top = offspring.top_degree
    local = depth_one_logs(lam, s, top)
    key = np.uint64(stream_key("trees", lam, s, seed))
    table = poisson_weights(lam, s, top, top)
    log_l, shared, evidence = _draw(offspring, table, local, key, samples.start, len(samples), depth, budget)

    (root_children, root_evidence), (children, later_evidence) = (_means(law, local) for law in offspring[:2])
    expected = root_children * children ** np.arange(depth)
    shared -= expected
    evidence -= np.concatenate(([root_evidence], expected[:-1] * later_evidence))

    values = np.ones((depth, len(samples), COLUMNS))
    values[..., LOG_L], values[..., STEP] = log_l.T, np.diff(log_l, prepend=0.0).T
    controls = (shared, shared.cumsum(1), evidence, evidence.cumsum(1), evidence[:, :1])
    for column, control in enumerate(controls, FIRST_CONTROL):
        values[..., column] = control.T
    values[0, :, FIRST_CONTROL + 2 :] = (
        0.0  # these are ln L_1 itself; KL_1 stays a measurement that can be checked
    )
    return values


def _means(law: Law, local: Floats) -> tuple[float, float]:
    only_a, only_b, both = law.counts.T
    return float(np.sum(law.chances * both)), float(np.sum(law.chances * local[only_a + both, only_b + both]))


@entry
def _draw(
    offspring: Offspring,
    table: Floats,
    local: Floats,
    key: np.uint64,
    first: int,
    count: int,
    depth: int,
    budget: int,
) -> tuple[Floats, Floats, Floats]:
    """Arrays (count, depth): ln L; shared vertices in generation d; `local` summed over those in d - 1."""
    log_l, shared, evidence = np.empty((count, depth)), np.empty((count, depth)), np.zeros((count, depth))
    space, shared_in = [np.empty(0) for _ in range(3)], np.empty(depth, np.int32)
    for i in range(count):
        a, b, twins = sample_pair(offspring, sample_stream(key, first + i), shared_in)
        log_likelihoods(a, b, table, budget, space, log_l[i])
        twin = 0
        for k in range(depth):
            shared[i, k] = shared_in[k]
            for _ in range(shared_in[k - 1] if k else 1):
                u, v = twins[twin, 0], twins[twin, 1]
                evidence[i, k] += local[a.start[u + 1] - a.start[u], b.start[v + 1] - b.start[v]]
                twin += 1
    return log_l, shared, evidence
