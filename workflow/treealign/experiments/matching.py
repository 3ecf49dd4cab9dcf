"""[matching]: the matching method on random pairs. It gives one estimate, and has no depths."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from treealign_kernels import costs
from treealign_kernels.arrays import Ints
from treealign_kernels.graph.graph import Estimate
from treealign_kernels.matching import method
from treealign_kernels.matching.budgets import memory_needed
from treealign_kernels.matching.problem import Knowledge
from treealign_kernels.matching.tracked.rows import solve_rows
from treealign_kernels.streams import stream

from .. import checks
from ..store.layout import DONE, Layout, Variable
from ..store.revisions import REVISION, revisions
from .axes import parse_axis
from .experiment import Table
from .request import Request
from .runs import EVERY_RUN, SPREAD, RunExperiment, Runs, RunWork, check_room, pilot_pair
from .tasks import model_at

OBSERVABLES: dict[str, tuple[str, Callable[[Estimate, Ints], float]]] = {
    "overlap": ("fraction of vertices matched rightly", lambda found, truth: np.mean(found.partner == truth)),
    "predicted_overlap": ("mean probability reported", lambda found, _: found.probability.mean()),
    "significant": ("1 if the matching was called significant", lambda found, _: float(found.significant)),
}


def split_known(truth: Ints, share: float, seed: int) -> tuple[Ints, Ints]:
    """The vertices of A whose partners are given, and those whose partners are sought: at least one.

    A larger share gives the pairs of a smaller one, and more.
    """
    order = stream("known pairs", len(truth), seed).permutation(np.flatnonzero(truth >= 0))
    count = min(round(share * len(order)), len(order) - 1)
    return np.sort(order[:count]), np.sort(order[count:])


class MatchingExperiment(RunExperiment):
    name = "matching"
    required, optional = ("n",), ("seeds", "max_seeds", "effort", "known")
    work_needs = (DONE, REVISION)
    slowest_kernel = staticmethod(solve_rows)

    def settings(self, table: Table) -> dict[str, Any]:
        """The default is left out, as it is in stores that were made before there was a choice."""
        effort = checks.effort(table.get("effort", 1))
        return {} if effort == 1 else {"effort": effort}

    def axes(self, table: Table) -> dict[str, np.ndarray]:
        def share(value: Any) -> float:
            return checks.real(
                "known", value, "from 0 to below 1, the share of pairs", lambda it: 0 <= it < 1
            )

        return {"known": parse_axis("known", table["known"], share)} if "known" in table else {}

    def work(self, request: Request, stored: xr.Dataset | None) -> RunWork:
        if request.recompute and stored is not None:
            stored = stored.assign({DONE: stored[DONE] * (revisions(stored) >= method.REVISION)})
        return super().work(request, stored)

    def layout(self, request: Request) -> Layout:
        variables = {name: Variable(meaning, (), DONE) for name, (meaning, _) in OBSERVABLES.items()}
        variables[REVISION] = Variable("revision of the method that made the run", (), DONE, "int64")
        return Layout(request.model, {**request.axes, "seed": request.seeds}, variables | EVERY_RUN)

    def pilot(self, request: Request, point: Mapping[str, Any]) -> tuple[float, float]:
        (a, b, _), scale = pilot_pair(model_at(request.model, point), point["n"], request)
        effort = request.model.get("effort", 1.0)
        return costs.matching_seconds(a, b, scale) * effort, memory_needed(a, b, 1, effort, scale) * SPREAD

    def run(self, task: Runs, cell: Mapping[str, Any], threads: int, room: float) -> Mapping[str, Any]:
        _, (a, b, truth) = task.draw(cell)
        effort = task.model.get("effort", 1.0)
        check_room(memory_needed(a, b, threads, effort), room)
        given, sought = split_known(truth, cell.get("known", 0.0), cell["seed"])
        known = Knowledge(np.column_stack((given, truth[given])))
        found = method.match(a, b, known, effort=effort, seed=cell["seed"], threads=threads).estimate
        found = found._replace(partner=found.partner[sought], probability=found.probability[sought])
        observed = {name: measure(found, truth[sought]) for name, (_, measure) in OBSERVABLES.items()}
        return observed | {REVISION: method.REVISION}

    def compile(self) -> None:
        method.compile_kernels()
