"""Rounds of message passing with the one-to-one constraint, until the beliefs settle."""

import itertools
import math
from collections.abc import Callable

import numpy as np

from ..arrays import Floats, Floats32, Ints
from ..compiled.memory import aligned
from ..compiled.threads import Team
from ..compiled.vectors import LANES
from ..graph.graph import Graph
from .balance import Balancer
from .blocks import Gains, State, lanes_of, solve_blocks
from .problem import NO_PAIRS, Problem, surprise

DAMPING = 0.3
ITERATIONS, FIRST_ITERATIONS = 8, 30  # of the balancing
WINDOW, SETTLED = 3, 0.02  # settled: the confidence changed by less than this share over so many rounds
JITTER = 0.2  # of the starting beliefs; it lets a symmetric graph choose one of its mirror images
CHUNK = 1 << 18  # messages that a thread takes at a time


class Propagation:
    def __init__(self, problem: Problem, team: Team, tick: Callable[[], None]) -> None:
        self.problem, self.team, self.tick = problem, team, tick
        self.lanes = lanes_of(problem.b)
        shape = len(problem.a.half_edges.head), len(self.lanes.half_edge)
        ratios = aligned(math.prod(shape) // 2).view(np.float32).reshape(shape)
        self.state = State(ratios, *np.zeros((2, *problem.shape), np.float32))
        self.surprise = surprise(problem.a), np.append(surprise(problem.b), 0.0)[self.lanes.half_edge]
        cost = (problem.a.degrees + 1).cumsum() * shape[1] // CHUNK
        bounds = [0, *(np.flatnonzero(np.diff(cost)) + 1).tolist(), problem.a.n]
        self.chunks = list(itertools.pairwise(bounds))

    @property
    def beliefs(self) -> Floats32:
        return self.state.beliefs[:-1, : self.problem.b.n]

    def restart(self, prior: Floats32, rng: np.random.Generator, hints: Ints = NO_PAIRS) -> float:
        """The pairs in `hints` start out as likely, but need not stay so. Returns the confidence."""
        self.prior, self.rounds, scores = prior, 0, self.state.scores
        self.balancer = Balancer(self.problem.a.n, self.problem.b.n, self.problem.shape[1], self.team)
        self.state.ratios.fill(1)
        rng.random(dtype=np.float32, out=scores)
        scores *= JITTER
        scores[*hints.T] = math.log2(self.problem.b.n) + 8
        return self.balancer.update(scores, prior, self.state.beliefs, 0.0, ITERATIONS)

    def settle(self, s: float, weight_ratios: Floats, most_rounds: int) -> float:
        """Go on from the present messages with this s. Returns the confidence."""
        problem, (keep_a, keep_b) = self.problem, self.problem.keep_rates(s)
        boost, half = 1 / ((1 - keep_a) * (1 - keep_b)), problem.a.half_edges
        label_b = np.append(problem.labels[1][problem.b.half_edges.edge], 0)[self.lanes.half_edge]
        of_place = np.ascontiguousarray(weight_ratios[:, label_b] * self.surprise[1], np.float32)
        gains = Gains(
            self.surprise[0] * math.sqrt(keep_a * keep_b) * boost,
            problem.labels[0][half.edge],
            of_place,
            boost,
        )

        def solve(_: int, rows: tuple[int, int]) -> None:
            used = gains if self.rounds else gains._replace(boost=1.0)
            solve_blocks(*rows, half, self.rounds % 2 == 1, self.lanes.columns, used, self.state)

        history: list[float] = []
        while len(history) < most_rounds:
            self.team.share(self.chunks, solve)
            # A vertex without a partner does not pay for its unmatched edges.
            self.state.scores[-1, : problem.b.n] = -problem.b.degrees * math.log2(1 - keep_b)
            iterations = ITERATIONS if history else FIRST_ITERATIONS
            history.append(
                self.balancer.update(self.state.scores, self.prior, self.state.beliefs, DAMPING, iterations)
            )
            self.rounds += 1
            self.tick()
            if len(history) > WINDOW and np.ptp(history[-1 - WINDOW :]) < SETTLED * history[-1]:
                break
        return history[-1]


def memory_needed(a: Graph, b: Graph, threads: int) -> float:
    """In bytes: the messages, some matrices over pairs of vertices, and each thread's blocks."""
    a, b = sorted((a, b), key=lambda it: (it.n, len(it.edges)))
    width = LANES * (1 + int(np.sort(b.degrees)[::-LANES].sum()))
    each = 4 * a.top_degree * width + 16 * LANES * (a.top_degree + 1) * b.top_degree
    return 8.0 * len(a.edges) * width + 60.0 * a.n * b.n + b.n**2 + threads * each
