"""[matching]: the matching method on random pairs. It gives one estimate, and has no depths."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from treealign_kernels import costs
from treealign_kernels.arrays import Ints
from treealign_kernels.graph.graph import Estimate
from treealign_kernels.matching.budgets import memory_needed
from treealign_kernels.matching.method import compile_kernels, match
from treealign_kernels.matching.tracked.rows import solve_rows

from ..store.layout import Layout, Variable
from .request import Request
from .runs import DONE, EVERY_RUN, SPREAD, RunExperiment, Runs, check_room, pilot_pair
from .tasks import model_at

OBSERVABLES: dict[str, tuple[str, Callable[[Estimate, Ints], float]]] = {
    "overlap": ("fraction of vertices matched rightly", lambda found, truth: np.mean(found.partner == truth)),
    "predicted_overlap": ("mean probability reported", lambda found, _: found.probability.mean()),
    "significant": ("1 if the matching was called significant", lambda found, _: float(found.significant)),
}


class MatchingExperiment(RunExperiment):
    name = "matching"
    required, optional = ("n",), ("seeds", "max_seeds")
    work_needs = (DONE,)
    slowest_kernel = staticmethod(solve_rows)

    def layout(self, request: Request) -> Layout:
        variables = {name: Variable(meaning, (), DONE) for name, (meaning, _) in OBSERVABLES.items()}
        return Layout(request.model, {**request.axes, "seed": request.seeds}, variables | EVERY_RUN)

    def pilot(self, request: Request, point: Mapping[str, Any]) -> tuple[float, float]:
        (a, b, _), scale = pilot_pair(model_at(request.model, point), point["n"], request)
        return costs.matching_seconds(a, b, scale), memory_needed(a, b, 1, scale=scale) * SPREAD

    def run(self, task: Runs, cell: Mapping[str, Any], threads: int, room: float) -> Mapping[str, Any]:
        _, (a, b, truth) = task.draw(cell)
        check_room(memory_needed(a, b, threads), room)
        found = match(a, b, seed=cell["seed"], threads=threads).estimate
        return {name: measure(found, truth) for name, (_, measure) in OBSERVABLES.items()}

    def compile(self) -> None:
        compile_kernels()
