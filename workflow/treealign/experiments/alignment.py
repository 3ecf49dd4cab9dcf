"""[alignment]: the paper's algorithm on random pairs, at every depth."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from treealign_kernels import costs
from treealign_kernels.models.erdos_renyi import ErdosRenyi
from treealign_kernels.models.model import Model
from treealign_kernels.scores.observables import OBSERVABLES, THRESHOLDS, observe, recorded
from treealign_kernels.scores.passing import memory_needed, solve_classes
from treealign_kernels.scores.schedule import schedule

from ..limits import check_degrees, check_hubs
from ..store.layout import DONE, Layout, Variable
from .request import Request
from .runs import EVERY_RUN, SPREAD, RunExperiment, Runs, check_room, pilot_pair
from .tasks import model_at

DIAGNOSED = "diagnostics_done"


class AlignmentExperiment(RunExperiment):
    name = "alignment"
    required, optional = ("n", "depth"), ("seeds", "max_seeds", "diagnostics")
    work_needs = (DONE, DIAGNOSED)
    slowest_kernel = staticmethod(solve_classes)

    def layout(self, request: Request) -> Layout:
        axes, variables = {**request.axes, "seed": request.seeds, "d": np.arange(1, request.depth + 1)}, {}
        for name in recorded(request.diagnostics):
            it = OBSERVABLES[name]
            inner = ("d", "threshold") if it.by_threshold else ("d",)
            variables[name] = Variable(it.meaning, inner, DIAGNOSED if it.diagnostic else DONE)
        variables |= EVERY_RUN
        if request.diagnostics:
            axes["threshold"] = np.array(THRESHOLDS)
            variables[DIAGNOSED] = Variable("depth to which its diagnostics are finished", dtype="int64")
        return Layout(request.model, axes, variables)

    def pilot(self, request: Request, point: Mapping[str, Any]) -> tuple[float, float]:
        model = model_at(request.model, point)
        check_degrees(model)
        (a, b, _), scale = pilot_pair(model, point["n"], request)
        check_hubs(a.top_degree, b.top_degree, "use smaller degrees")
        plan = schedule(a, b, model, request.depth)
        seconds, memory = costs.graph_seconds(plan, request.diagnostics), memory_needed(plan, 1) * SPREAD
        return seconds * scale**2, memory * scale**2

    def run(self, task: Runs, cell: Mapping[str, Any], threads: int, room: float) -> Mapping[str, Any]:
        model, pair = task.draw(cell)
        plan = schedule(pair.a, pair.b, model, task.depth)
        check_room(memory_needed(plan, threads), room)
        return observe(pair, model, plan, task.diagnostics, threads)

    def compile(self) -> None:
        model = Model(ErdosRenyi(2.0, 1.0))
        pair = model.pair(2, 0)
        observe(pair, model, schedule(pair.a, pair.b, model, 1), False)
