"""Put the starts in order: the least price for the promise comes first. Shape decides only that order."""

from collections.abc import Iterator

from ..answer import Settings
from ..budgets import DENSE_LIMIT, DENSE_SECONDS, hub_budgets
from ..model.problem import Problem
from .all_pairs import AllPairs
from .colours import Colours
from .cycles import Cycles
from .hubs import Hubs
from .known_pairs import KnownPairs
from .matrices import Matrices, climbs_for
from .patch import Patch
from .soft_hubs import SoftHubs
from .start import Start, View

KINDS = (Colours, KnownPairs, Hubs, Cycles, Patch, Matrices, SoftHubs, AllPairs)
MOST_SOURCES, ONE_SOURCE = 6, 0.1  # so many sources of evidence are tried alone, with that promise
SOFT_RUNGS = 2  # budgets that soft rounds try. They need many rounds, so a third would take minutes
REACH = 4.0  # times the cost of the best start that needs no hint, which the search can always afford


def _cost(start: Start) -> float:
    return start.price / (start.promise * start.view.promise)


def starts_for(problem: Problem, settings: Settings, without: frozenset[str]) -> list[Start]:
    """Return the starts that the effort pays for. A higher effort reaches the less promising ones too.

    No search is more thorough than that on all pairs, so its cost is the allowance, up to a limit.
    """
    views, effort = list(_views(problem, settings)), settings.effort
    offered = [start for view in views[:2] for start in _offered(view, effort)]
    offered += [KnownPairs(view, effort) for view in views[2:]]
    thorough = AllPairs(views[0], effort)
    allowance = max(
        effort * min(thorough.price, DENSE_SECONDS * DENSE_LIMIT) / thorough.BEST_PROMISE,
        REACH * min(_cost(start) for start in offered if isinstance(start, Hubs | Matrices)),
    )
    affordable = (start for start in offered if start.switch not in without and _cost(start) <= allowance)
    return sorted(affordable, key=_cost)


def _views(problem: Problem, settings: Settings) -> Iterator[View]:
    """Any learnt evidence may mislead. So try all of it, then none, and then each source alone."""
    stated = [source for source in problem.evidence if not source.learnt]
    learnt = [source for source in problem.evidence if source.learnt]
    yield View(problem, problem.evidence, settings.rng)
    if learnt:
        yield View(problem, stated, settings.rng, ", edges alone")
    for source in learnt[:MOST_SOURCES] if len(learnt) > 1 else ():
        yield View(problem, [source, *stated], settings.rng, f", {source.name} alone", ONE_SOURCE)


def _offered(view: View, effort: float) -> Iterator[Start]:
    yield Colours(view, effort)
    if view.problem.kinds.weighted:
        yield Colours(view, effort, weights=False)
    yield KnownPairs(view, effort)
    for rung in range(len(hub_budgets(view.problem, effort))):
        yield Hubs(view, effort, rung)
        if rung < SOFT_RUNGS:
            yield SoftHubs(view, effort, rung)
    yield Cycles(view, effort)
    yield Cycles(view, effort, on_all_pairs=True)
    yield Patch(view, effort)
    for turn in range(len(climbs_for(view.problem))):
        yield Matrices(view, effort, turn)
    yield AllPairs(view, effort)
