"""Pair vertices by their positions, where the frame itself is in doubt.

A frame is chosen to bring points together, so under it even strangers stand out from their near misses. The
odds of `Shapes` have paid for that choice, and each layout gets its share of the beliefs.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Floats, Indices, Ints
from ..answer import Answer, Settings
from ..model.beliefs import Beliefs, summed
from ..model.evidence.evidence import NEVER, NO_PAIRS, Evidence, pair_codes
from ..model.evidence.layouts import Shapes
from ..model.evidence.overlay import Said
from ..model.evidence.positions import Closeness
from ..model.evidence.proximity import follows_from
from ..model.fit import MOST_LEARNT, first_fit
from ..model.problem import Problem
from ..model.score import score
from ..verdict import Verdict
from .stages import NEGLIGIBLE, TURNS, link

NEEDED = 3.0  # ln of the odds from which two clouds count as related
FIXED = 0.95  # the share of the edges kept, from which noise in the positions has not changed them
AS_MANY = 0.8  # of the pairs that the rounds expect right; they overrate those by about as much
FOLDS = 5  # so that the other sources learn from most of the pairs, but never from the one that they judge
TIE = 0.02  # the chance of the other layouts, from which they replace the rivals that the edges found
LEAST_CHANCE = 0.003  # a layout with less gets no share


def link_with_shapes(problem: Problem, settings: Settings) -> tuple[Answer, Verdict] | None:
    """Do as `link` does, but let the positions lead unless the other evidence pairs half as many alone."""
    if not (position := _position(problem.evidence)):
        return link(problem, settings)
    others = tuple(source for source in problem.evidence if source is not position)
    alone = link(replace(problem, evidence=others), settings)
    pairs = _pairs_of(alone[0].believed) if alone else NO_PAIRS
    answer, verdict = _by_shapes(problem, position, np.vstack((problem.seeds, pairs)), settings)
    if alone and position.as_given and not verdict.significant:
        return link(problem, settings)
    if not alone or not alone[1].significant:
        return answer, verdict
    if verdict.significant and answer.confidence > 2 * alone[0].confidence:
        return answer, verdict
    begun = position.beginning_with(*pairs.T)
    both = link(replace(problem, evidence=(*others, begun)), settings) or alone
    return replace(both[0], problem=problem), alone[1]


def _by_shapes(
    problem: Problem, position: Closeness, likely: Ints, settings: Settings
) -> tuple[Answer, Verdict]:
    """The other sources are heard under their first guess, and then as fitted to the believed pairs."""
    others = [source for source in problem.evidence if source is not position and not source.serial]
    shapes, said, pairs = position.shapes, None, NO_PAIRS
    heard = bool(others or len(problem.seeds) or len(problem.forbidden))
    for _ in range(1 + TURNS * any(source.learnt for source in others)):
        if heard:
            said = _said(problem, position, others, pairs)
            shapes = shapes.hearing(said, position.among(likely), position.among(problem.seeds))
        beliefs = _with_seeds(_mixed(position, shapes, shapes.chances, said), problem.seeds)
        pairs = likely = np.column_stack(beliefs.select(beliefs.values > 0.5)[:2]).astype(np.int64)
        settings.tick()

    odds = shapes.log_odds
    if significant := odds > NEEDED:
        beliefs = beliefs.scaled(1 / (1 + math.exp(-odds)))
    reason = (
        f"The points lie on each other with {odds:,.1f} nats to spare, and chance stays below {NEEDED:.0f}."
    )
    if not significant:
        reason = "The points lie on each other hardly better than unrelated ones would, in their best frame."
    learnt = pairs[:: len(pairs) // MOST_LEARNT + 1].T
    fit = first_fit(problem, (), settings.rng)._replace(
        partnered=max(float(beliefs.values.sum()), 1.0),
        evidence=tuple(source.refit(*learnt) for source in (position, *others)),
    )
    alone = tuple(
        (1 - np.bincount(ends, beliefs.values, n)).clip(0).astype(np.float32)
        for ends, n in zip(beliefs[:2], problem.sizes, strict=True)
    )
    answer = Answer(problem, beliefs, alone, fit, finished=True, linked=True)
    return answer, Verdict(significant, odds - NEEDED, (), reason)


def in_place_of(answer: Answer, settings: Settings) -> tuple[Answer, Verdict] | None:
    """Return the answer from the positions, if the edges were made from them and pair hardly more vertices.

    The rounds count such edges as further proof, which makes them both surer and less often right. Edges
    that are nearly all kept are no such thing: they are bonds, or a mesh that moved with its points.
    """
    problem, position = answer.problem, _position(answer.problem.evidence)
    if not position or not all(map(np.all, position.present)) or problem.kinds.typed:
        return None
    if answer.score.keeps.min() > FIXED or not all(map(follows_from, problem.graphs, position.points)):
        return None
    linked = link_with_shapes(problem, settings)
    enough = linked and linked[1].significant and linked[0].confidence > AS_MANY * answer.confidence
    return linked if enough else None


def share_among_frames(answers: list[Answer], _: Settings) -> list[Answer]:
    """Share the beliefs of an answer from the edges with the other layouts that fit about as well.

    A null run keeps the answer's frame, so it cannot find them. Beside its positions, each layout is judged
    by what the edges and the other sources say of its pairs.
    """
    best, position = answers[0], _position(answers[0].problem.evidence)
    if not position or not position.shapes.has_frame:
        return answers
    problem, shapes = best.problem, position.shapes
    if len(likely := np.flatnonzero(shapes.chances > LEAST_CHANCE)) < 2:
        return answers
    layouts = [_with_seeds(_beliefs(position, shapes, k, None), problem.seeds) for k in likely.tolist()]
    matchings = [beliefs.matching(*problem.sizes) for beliefs in layouts]
    agreed = [best.probability[partner == best.partner].sum() for partner in matchings]
    if len(problem.seeds) or len(problem.forbidden) or 2 * max(agreed) < best.confidence:
        return answers
    layouts[own := int(np.argmax(agreed))] = best.beliefs
    others = np.array([source is not position for source in problem.evidence])
    scores = (score(problem, partner) for partner in matchings)
    rest = np.array([(one.edges - one.foreseen).sum() + one.evidence[others].sum() for one in scores])
    weights = shapes.chances[likely] * np.exp((rest - rest.max()) / shapes.temperatures[likely])
    if weights[own] > (1 - TIE) * weights.sum():
        return answers
    mixed = summed([one.scaled(share) for one, share in zip(layouts, weights / weights.sum(), strict=True)])
    return [replace(best, beliefs=mixed.select(mixed.values > NEGLIGIBLE))]


def has_frame(problem: Problem) -> bool:
    """Whether positions alone show a frame. Its pairs then beat an answer that the edges do not confirm."""
    position = _position(problem.evidence)
    return position is not None and position.shapes.has_frame


def _position(evidence: Sequence[Evidence]) -> Closeness | None:
    return next((source for source in evidence if isinstance(source, Closeness)), None)


def _pairs_of(partner: Indices) -> Ints:
    rows = np.flatnonzero(partner >= 0)
    return np.column_stack((rows, partner[rows].astype(np.int64)))


def _said(problem: Problem, position: Closeness, others: Sequence[Evidence], believed: Ints) -> Said:
    """Each fold of the vertices is judged by a fit to the believed pairs of the other folds."""
    seeds, believed = problem.seeds, believed[:: len(believed) // MOST_LEARNT + 1]
    fits = [
        [source.refit(*believed[believed[:, 0] % FOLDS != k].T) for source in others] for k in range(FOLDS)
    ]

    def said(ours: Ints, theirs: Ints) -> Floats:
        rows, cols, logs = position.placed[0][ours], position.placed[1][theirs], np.zeros(len(ours))
        for k, sources in enumerate(fits):
            fold = rows % FOLDS == k
            logs[fold] = sum(source.log_ratios(rows[fold], cols[fold]) for source in sources)
        codes, taken = pair_codes(rows, cols), np.isin(rows, seeds[:, 0]) | np.isin(cols, seeds[:, 1])
        logs[taken & ~np.isin(codes, pair_codes(*seeds.T))] = NEVER
        logs[np.isin(codes, pair_codes(*problem.forbidden.T))] = NEVER
        return logs

    return said


def _beliefs(position: Closeness, shapes: Shapes, k: int, said: Said | None) -> Beliefs:
    cols, values = shapes.pairs(k, said)
    rows, listed = np.nonzero(values > NEGLIGIBLE)
    ends = position.placed[0][rows], position.placed[1][cols[rows, listed]]
    return Beliefs(
        ends[0].astype(np.int32), ends[1].astype(np.int32), values[rows, listed].astype(np.float32)
    )


def _mixed(position: Closeness, shapes: Shapes, chances: Floats, said: Said | None) -> Beliefs:
    likely = np.flatnonzero(chances > LEAST_CHANCE).tolist()
    return summed([_beliefs(position, shapes, k, said).scaled(chances[k]) for k in likely])


def _with_seeds(beliefs: Beliefs, seeds: Ints) -> Beliefs:
    free = ~np.isin(beliefs.rows, seeds[:, 0]) & ~np.isin(beliefs.cols, seeds[:, 1])
    return summed((beliefs.select(free), Beliefs.of_pairs(seeds)))
