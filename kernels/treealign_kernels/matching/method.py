"""The door to the matching method: from any two graphs to findings in the caller's numbering.

It also hands on the types and helpers from which a caller makes its evidence.
"""

import math
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Floats32, Indices, Ints
from ..compiled.threads import Team
from ..graph.chance import matched_edges
from ..graph.graph import Estimate, Graph
from ..streams import stream
from .answer import HIGHEST_S, LARGE, LIKELY, MOST_ROUNDS, Answer, Settings
from .budgets import BYTES_PER_LISTED, matrix_memory, memory_needed
from .contradiction import contradicted_seeds
from .journal import Journal, Step
from .model.beliefs import NO_BELIEFS, Beliefs, joined
from .model.evidence.attributes import Attribute
from .model.evidence.conversions import Categories, Measurements, have_other_units
from .model.evidence.cosines import sparse_cosines
from .model.evidence.evidence import NO_PAIRS, pair_codes
from .model.evidence.layouts import Shapes
from .model.evidence.nearest import nearest_points
from .model.evidence.positions import Positions
from .model.evidence.prevalence import Prevalences
from .model.evidence.regression import Clue
from .model.evidence.rules import Rule
from .model.evidence.serials import is_serial
from .model.evidence.similarity import SCORE_NATS, Similarities
from .model.evidence.warps import lay
from .model.fit import PARTNERED, first_fit, kept_kinds
from .model.priors import prior_of
from .model.problem import Earlier, Given, Source, density, pose
from .model.score import score
from .null_runs import run_of
from .probabilities import TIE, tell
from .refining.fusion import FEWEST, TIE_VARIANCE, differing_parts
from .refining.sifting import worths
from .rounds.tracked.rates import Model
from .rounds.tracked.rounds import Tracker
from .search import SWITCHES, Search
from .verdict import Basis, Verdict, judge

__all__ = [
    "BYTES_PER_LISTED",
    "EDGES",
    "FEWEST",
    "LARGE",
    "LIKELY",
    "NO_BELIEFS",
    "NO_PAIRS",
    "PARTNERED",
    "REVISION",
    "SCORE_NATS",
    "SWITCHES",
    "TIE",
    "TIE_VARIANCE",
    "Attribute",
    "Basis",
    "Beliefs",
    "Categories",
    "Clue",
    "Earlier",
    "Findings",
    "Given",
    "Interrupted",
    "Measurements",
    "Options",
    "Positions",
    "Prevalences",
    "Rule",
    "Shapes",
    "Similarities",
    "Source",
    "Verdict",
    "compile_blocks",
    "compile_kernels",
    "compile_leaps",
    "density",
    "differing_parts",
    "have_other_units",
    "is_serial",
    "joined",
    "lay",
    "match",
    "matrix_memory",
    "memory_needed",
    "nearest_points",
    "pair_codes",
    "scores_of",
    "sparse_cosines",
    "terms_of",
]

REVISION = 9  # raised whenever the results change; stores record it
EDGES = ""  # their name among the terms, which no source has


class Options(NamedTuple):
    s: float | None = None  # an upper limit
    rounds: int | None = None  # likewise, for each growth
    effort: float = 1.0
    seed: int = 0
    threads: int = 1
    without: frozenset[str] = frozenset()  # the starts and stages that are switched off, of `SWITCHES`


class Findings(NamedTuple):
    estimate: Estimate
    matched_edges: int
    score: float
    beliefs: Beliefs  # in every pair that was weighed
    rivals: list[tuple[Ints, float]]  # each vertex's partner or -1, and the score; the best first
    contradicted: Ints  # the seeds that the graphs speak against
    types: dict[str, tuple[str, float]]  # a type of A: the type of B that it lands on most, and how often
    attributes: dict[str, float]  # what each was worth on a matched pair, in bits
    set_aside: list[str]  # the attributes that did not raise the score
    trace: list[Step]
    partnered: float  # as in `Fit`
    terms: dict[str, Floats32]  # what its edges, and each source, add to the score of each vertex's pair
    lookalikes: list[Ints]  # in A and in B, each vertex's class of those that nothing tells apart
    verdict: Verdict
    basis: Basis | None  # what the result rests on, if it is significant


class Interrupted(KeyboardInterrupt):
    """`so_far()` gives the findings from the best answer that the search had."""

    def __init__(self, so_far: Callable[[], Findings]) -> None:
        self.so_far = so_far


def match(
    a: Graph,
    b: Graph,
    given: Given = Given(),  # noqa: B008
    options: Options = Options(),  # noqa: B008
    report: Callable[[str, int], None] = lambda *_: None,
) -> Findings:
    """Align two graphs. `report` is told the stage and the rounds so far, as the search goes on."""
    rng, journal = stream("matching", options.seed), Journal(options.seed, report)
    highest_s = HIGHEST_S if options.s is None else float(np.clip(options.s, 0.05, HIGHEST_S))
    with Team(options.threads) as team:
        problem = pose(a, b, given, rng, team)
        settings = Settings(options.effort, highest_s, options.rounds or MOST_ROUNDS, team, rng, journal.tick)
        search = Search(problem, settings, options.without, journal)

        def findings(answers: list[Answer], verdict: Verdict) -> Findings:
            return _findings((a, b), given, answers, verdict, journal, options)

        def so_far() -> Findings:
            """An answer that no null run has tested is judged by its score alone."""
            answer = journal.best_so_far()
            if search.best and (search.best.verdict.significant or answer is search.best.answers[0]):
                return findings(*search.best[1:])
            assert answer
            return findings([answer], judge(run_of(answer)))

        try:
            _, answers, verdict = search.run()
            report("assign", journal.rounds)
            return findings(answers, verdict)
        except KeyboardInterrupt:
            if not journal.best and not journal.growing:
                raise
            raise Interrupted(so_far) from None


def _findings(
    graphs: Sequence[Graph],
    given: Given,
    answers: list[Answer],
    verdict: Verdict,
    journal: Journal,
    options: Options,
) -> Findings:
    """Make the matching and its probabilities, and put them in the caller's numbering."""
    started, best, problem = time.perf_counter(), answers[0], answers[0].problem
    chosen, chances, beliefs, rivals = tell(
        answers, verdict, None if "climb" in options.without else stream("matching", options.seed, "climb")
    )
    order = slice(None, None, -1 if problem.swapped else 1)

    def original(rows: np.ndarray, cols: np.ndarray) -> tuple[Ints, ...]:
        return (problem.original[0][rows], problem.original[1][cols])[order]

    def by_caller(partner: Indices, values: np.ndarray | None = None) -> np.ndarray:
        matched = np.flatnonzero(partner >= 0)
        rows, cols = original(matched, partner[matched])
        result = np.full(graphs[0].n, -1) if values is None else np.zeros(graphs[0].n)
        result[rows] = cols if values is None else values[matched]
        return result

    scored = score(problem, chosen)
    edges = int(scored.kept.sum()) // 2
    if problem.complemented:
        edges = matched_edges(graphs[0], graphs[1], by_caller(chosen))
    rates = {f"s_{name}": edges / max(len(graph.edges), 1) for name, graph in zip("ab", graphs, strict=True)}
    listed, total = original(beliefs.rows, beliefs.cols), scored.total
    terms = zip(
        (EDGES, *(source.name for source in problem.evidence)),
        (scored.edges, *scored.evidence),
        strict=True,
    )
    bits = {
        source.name: max(worth / math.log(2), 0.0)
        for source, worth in zip(problem.evidence, worths(best), strict=True)
        if source.learnt
    }
    used = {source.name for source in best.fit.evidence}
    classes = [np.full(graph.n, graph.n) for graph in graphs[order]]  # isolated vertices are all alike
    for own, vertices, colours in zip(classes, problem.original, best.colours, strict=True):
        own[vertices] = colours
    return Findings(
        Estimate(
            by_caller(chosen),
            by_caller(chosen, chances),
            verdict.significant,
            rates | {"rounds": journal.rounds},
        ),
        edges,
        total,
        Beliefs(listed[0].astype(np.int32), listed[1].astype(np.int32), beliefs.values),
        sorted(
            ((by_caller(rival), score(problem, rival).total) for rival in rivals), key=lambda one: -one[1]
        ),
        given.seeds[contradicted_seeds(problem, chosen, chances, scored)],
        problem.kinds.correspondence(int(problem.swapped), *kept_kinds(problem, best.believed))
        if problem.kinds.named
        else {},
        bits,
        [name for name in bits if name not in used],
        [
            *journal.steps,
            Step("assign", time.perf_counter() - started, total, float(chances.sum(dtype=float))),
        ],
        best.fit.partnered,
        {name: by_caller(chosen, values).astype(np.float32) for name, values in terms},
        classes[order],
        verdict,
        _basis(best) if verdict.significant else None,
    )


def _basis(answer: Answer) -> Basis:
    return "evidence" if answer.linked else "both" if answer.fit.evidence else "edges"


def scores_of(a: Graph, b: Graph, given: Given, matchings: Sequence[Ints]) -> list[float]:
    """Score matchings that were found in some other way. Each has every vertex's partner, or -1."""
    return [float(terms.sum()) for terms in terms_of(a, b, given, matchings)]


def terms_of(a: Graph, b: Graph, given: Given, matchings: Sequence[Ints]) -> list[Floats]:
    """Return what each vertex of A adds to the score of each of these matchings."""
    earlier = Earlier(NO_BELIEFS, [matching.astype(np.int32) for matching in matchings])
    problem = pose(a, b, given._replace(earlier=earlier), stream("matching", 0), Team(1))
    assert problem.earlier
    terms = [np.zeros(a.n) for _ in matchings]
    for own, matching in zip(terms, problem.earlier.matchings, strict=True):
        rows = np.flatnonzero(matching >= 0)
        vertices = problem.original[1][matching[rows]] if problem.swapped else problem.original[0][rows]
        own[vertices] = score(problem, matching).terms[rows]
    return terms


def compile_blocks() -> None:
    """Compile the kernel that takes longest, so that a second process can begin with the rest."""
    rng, edge = stream("matching", 0), Graph(2, np.array([[0, 1]]))
    problem = pose(edge, edge, Given(), rng, Team(1))
    fit = first_fit(problem, (), rng)
    model = Model(problem, fit, 0.5, (0.0, 1.0))
    Tracker(problem, model, prior_of(problem, fit), fit.kind_ratio, Team(1)).compile_blocks()


def compile_kernels() -> None:
    """Compile what most runs need. A ring with chords goes through the swaps, and a triangle fails."""
    ring = np.arange(30)[:, None]
    edges = np.vstack([np.hstack((ring, ring + step))[:: 1 + step // 3] % 30 for step in (1, 2, 7)])
    match(Graph(30, edges[2:]), Graph(30, edges[:-9]), Given(np.repeat(ring, 2, 1)[:20]))
    match(Graph(3, np.array([[0, 1], [0, 2], [1, 2]])), Graph(3, np.array([[0, 1], [1, 2]])))


def compile_leaps() -> None:
    """Compile what only graphs of LARGE vertices need. These have too few seeds to percolate at once."""
    rng, n = stream("matching", 0), 2 * LARGE
    edges = np.unique(np.sort(rng.integers(n, size=(3 * n, 2))), axis=0)
    edges = edges[edges[:, 0] != edges[:, 1]]
    a, b = (Graph(n, edges[rng.random(len(edges)) < 0.9]) for _ in range(2))
    match(a, b, Given(np.repeat(np.arange(120)[:, None], 2, 1)))
