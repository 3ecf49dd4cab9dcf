"""The starts, in order of cost. A new one is a function like `grow`, and an entry in `starts`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from ..model.beliefs import NO_BELIEFS
from ..model.evidence.evidence import Evidence
from ..model.fit import Fit, first_fit
from ..model.problem import Problem
from ..rounds.matrix.rounds import Climb
from .all_pairs import from_all_pairs, is_random_like
from .budgets import can_track, easy_budget, hub_budgets, is_small, matrix_sizes
from .growth import grow
from .matrices import FIRST, LATER, from_matrices
from .patches import from_patch, may_be_patch
from .short_cycles import from_cycles
from .significance import is_beyond_doubt
from .soft_hubs import from_soft_hubs
from .state import HIGHEST_S, Answer, Plan, Settings, Start

KNOWN_S = 0.6  # where seeds or evidence start the search: the true s is soon learnt
HUB_S = 0.8  # a high s catches soonest
STIRRED = 20  # expected pairs. If two budgets lead to fewer, right or wrong, a third finds nothing either
FEW_FOR_TWO = 10_000  # vertices. Up to here, the hubs of one budget hold true pairs enough for soft rounds
MOST_SOURCES = 6  # sources of evidence that get a start each


def starts(problem: Problem, settings: Settings) -> Iterator[Start]:
    """The cheap ones come with all evidence, with none, and with each source alone: any may mislead."""
    budgets, small = hub_budgets(problem, settings.effort), is_small(problem, settings.effort)
    stated = [source for source in problem.evidence if not source.learnt]
    learnt = [source for source in problem.evidence if source.learnt]
    full = first_fit(problem, problem.evidence, settings.rng)
    bare = not problem.evidence and not len(problem.seeds)
    from_hubs = _if_easy if bare and is_random_like(problem) else grow

    def cheap(name: str, evidence: Sequence[Evidence]) -> Iterator[Start]:
        fit = full if len(evidence) == len(problem.evidence) else first_fit(problem, evidence, settings.rng)
        if len(fit.nearest) or stated or len(problem.seeds):
            yield Start(f"known pairs{name}", grow, fit, Plan(budgets[0], KNOWN_S))
        yield Start(f"hubs{name}", from_hubs, fit, Plan(budgets[0], HUB_S, hubs=budgets[0]))

    if problem.dense:
        yield from _matrix_starts(full, budgets[0], [FIRST])
        if learnt:
            alone = first_fit(problem, stated, settings.rng)
            yield from _matrix_starts(alone, budgets[0], [FIRST], ", edges alone")
        yield from _matrix_starts(full, budgets[0], LATER[problem.common_share > 0], ", again")
        if (
            not can_track(problem, settings.effort)
            and matrix_sizes(problem, settings.effort) == problem.sizes
        ):
            return
    if problem.regular and not (problem.dense or problem.kinds.typed or problem.kinds.weighted):
        for run in (from_soft_hubs, *[from_all_pairs] * small):
            yield Start("cycles", partial(from_cycles, run), full, Plan(budgets[0], HUB_S, hubs=budgets[0]))
    first, *later = cheap("", problem.evidence)
    yield first
    if learnt:
        yield from (start._replace(always=len(full.nearest) > 0) for start in cheap(", edges alone", stated))
    yield from later
    if may_be_patch(problem):
        yield Start(
            "patch",
            from_patch,
            full,
            Plan(budgets[0], HIGHEST_S, hubs=budgets[0], lowest_s=HIGHEST_S, highest_s=HIGHEST_S),
        )
    for source in learnt[:MOST_SOURCES] if len(learnt) > 1 else ():
        yield next(cheap(f", {source.name} alone", [source, *stated]))
    if small:
        yield Start("all pairs", from_all_pairs, full, Plan(budgets[0], 0.0))
    elif problem.tree_like:
        for budget in budgets[: 1 + (problem.sizes[0] > FEW_FOR_TWO)]:
            yield Start("soft hubs", from_soft_hubs, full, Plan(budget, HUB_S, hubs=budget))
    elif not problem.dense:
        for k, budget in enumerate(budgets[1:]):
            least = STIRRED / settings.effort**2 * (k > 0)
            yield Start("more hubs", grow, full, Plan(budget, HUB_S, hubs=budget), least)


def _matrix_starts(fit: Fit, budget: float, climbs: Sequence[Climb], name: str = "") -> Iterator[Start]:
    for how in climbs:
        yield Start(f"matrices{name}", partial(from_matrices, how), fit, Plan(budget, HUB_S))


def _if_easy(problem: Problem, fit: Fit, plan: Plan, settings: Settings) -> Answer:
    """A growth that gives nothing unless it is beyond doubt: otherwise later starts do better."""
    answer = grow(problem, fit, plan._replace(budget=easy_budget(problem, plan.budget)), settings)
    return (
        answer
        if len(plan.banned) or is_beyond_doubt(problem, answer)
        else replace(answer, beliefs=NO_BELIEFS)
    )
