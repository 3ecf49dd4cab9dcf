"""How much the search may spend. Work is counted in the floats of `pair_cost`, about 10 ns each."""

from typing import NamedTuple

from ..graph.graph import Graph
from .dense.rounds import dense_size
from .problem import Problem

# For a round of each attempt, with its first s. A high s catches soonest; a lower one is for harder pairs.
LADDER = ((5e6, 0.8), (2.5e7, 0.8), (1e8, 0.75))
KNOWN_START = 0.6  # s, where seeds or attributes start the search: it is soon learnt
DENSE_LIMIT = 1e8  # of `dense_size`: up to here, all pairs cost less than the last rung of the ladder
PAIRS_PER_VERTEX = 4  # that a front needs, for each vertex matched so far
BYTES_PER_COST = 8  # the blocks of two rounds
REGROWTH_WORK = 2e9  # in all: about twenty seconds


class Attempt(NamedTuple):
    budget: float  # for a round
    s: float
    hubs: bool = False  # start from all pairs of the vertices of highest degree
    dense: bool = False  # or from the beliefs of dense rounds


def is_small(problem: Problem, effort: float) -> bool:
    """Whether dense rounds are affordable."""
    return dense_size(*problem.graphs) <= DENSE_LIMIT * effort


def attempts(problem: Problem, effort: float) -> list[Attempt]:
    """In order of cost. A budget below the cost of a round's passes over the graphs would save nothing."""
    a, b = problem.graphs
    rungs = [Attempt(budget * effort, s, hubs=True) for budget, s in LADDER]
    rungs = [it for it in rungs[:-1] if it.budget > 4 * (len(a.edges) + len(b.edges))] + rungs[-1:]
    if is_small(problem, effort):
        rungs = [
            rungs[0]._replace(budget=min(rungs[0].budget, dense_size(a, b) / 4)),
            Attempt(rungs[0].budget, 0.0, dense=True),
        ]
    if len(problem.known.seeds) or len(problem.known.favoured) or problem.attributes.given:
        rungs.insert(0, Attempt(rungs[0].budget, KNOWN_START))
    return rungs


def _usual_cost(a: Graph, b: Graph) -> float:
    """Of a pair behind a shared edge."""
    rows, cols = (2 * len(it.edges) / it.n + 1 for it in (a, b))
    return 16 + rows + cols + min(1.5 * rows * cols, 400)


def growth_budget(problem: Problem, confidence: float, effort: float) -> float:
    """For a round, once a growth has caught. Pairs of hubs cost far more than usual, hence the floor."""
    least = min(LADDER[1][0], 1000.0 * max(len(it.edges) for it in problem.graphs))
    return effort * max(PAIRS_PER_VERTEX * confidence * _usual_cost(*problem.graphs), least)


def memory_needed(a: Graph, b: Graph, threads: int, effort: float = 1.0, scale: float = 1.0) -> float:
    """In bytes: the graphs, each thread's scratch, and two rounds' pairs; for graphs `scale` times these."""
    graphs = 150 * (len(a.edges) + len(b.edges)) + 150 * (a.n + b.n) + 30 * threads * max(a.n, b.n)
    front = scale * PAIRS_PER_VERTEX * min(a.n, b.n) * _usual_cost(a, b)
    budget = max(effort * LADDER[-1][0], max(effort, 1.0) * front)
    return scale * graphs + BYTES_PER_COST * min(budget, 2 * dense_size(a, b) * scale**2)


def usual_work(a: Graph, b: Graph, scale: float) -> float:
    """Midway, in the logarithm, between a search that catches at once and one that never does."""
    size, dense = scale * min(a.n, b.n) * _usual_cost(a, b), dense_size(a, b) * scale**2
    first = min(LADDER[0][0], dense / 4)
    easy, hard = (
        10 * first + 20 * size,
        60 * dense if dense <= DENSE_LIMIT else 15 * LADDER[-1][0] + 20 * size,
    )
    return (easy * hard) ** 0.5
