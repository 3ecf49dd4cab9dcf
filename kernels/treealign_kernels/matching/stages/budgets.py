"""How much the search may spend. Work is counted in the floats of `pair_cost`, about 10 ns each."""

from ...graph.graph import Graph
from ..model.problem import Problem
from ..rounds.dense.rounds import dense_size

LADDER = (5e6, 2.5e7, 1e8)  # for a round of each start from the hubs
DENSE_LIMIT = 1e8  # of `dense_size`: up to here, all pairs cost less than the last rung of the ladder
PAIRS_PER_VERTEX = 4  # that a front needs, for each vertex matched so far
BYTES_PER_COST = 8  # the blocks of two rounds


def is_small(problem: Problem, effort: float) -> bool:
    """Whether dense rounds are affordable."""
    return dense_size(*problem.graphs) <= DENSE_LIMIT * effort


def hub_budgets(problem: Problem, effort: float) -> list[float]:
    """Rising. One below the cost of a round's passes over the graphs would save nothing."""
    (a, b), (*lower, top) = problem.graphs, (effort * budget for budget in LADDER)
    budgets = [budget for budget in lower if budget > 4 * (len(a.edges) + len(b.edges))] + [top]
    return [min(budgets[0], dense_size(a, b) / 4)] if is_small(problem, effort) else budgets


def _usual_cost(a: Graph, b: Graph) -> float:
    """Of a pair behind a shared edge."""
    rows, cols = (2 * len(it.edges) / it.n + 1 for it in (a, b))
    return 16 + rows + cols + min(1.5 * rows * cols, 400)


def growth_budget(problem: Problem, confidence: float, effort: float) -> float:
    """For a round, once a growth has caught. Pairs of hubs cost far more than usual, hence the floor."""
    least = min(LADDER[1], 1000.0 * max(len(it.edges) for it in problem.graphs))
    return effort * max(PAIRS_PER_VERTEX * confidence * _usual_cost(*problem.graphs), least)


def memory_needed(a: Graph, b: Graph, threads: int, effort: float = 1.0, scale: float = 1.0) -> float:
    """In bytes: the graphs, each thread's scratch, and two rounds' pairs; for graphs `scale` times these."""
    graphs = 150 * (len(a.edges) + len(b.edges)) + 150 * (a.n + b.n) + 30 * threads * max(a.n, b.n)
    front = scale * PAIRS_PER_VERTEX * min(a.n, b.n) * _usual_cost(a, b)
    budget = max(effort * LADDER[-1], max(effort, 1.0) * front)
    return scale * graphs + BYTES_PER_COST * min(budget, 2 * dense_size(a, b) * scale**2)


def usual_work(a: Graph, b: Graph, scale: float) -> float:
    """Midway, in the logarithm, between a search that catches at once and one that never does."""
    size, dense = scale * min(a.n, b.n) * _usual_cost(a, b), dense_size(a, b) * scale**2
    first = min(LADDER[0], dense / 4)
    easy, hard = (
        10 * first + 20 * size,
        60 * dense if dense <= DENSE_LIMIT else 15 * LADDER[-1] + 20 * size,
    )
    return (easy * hard) ** 0.5
