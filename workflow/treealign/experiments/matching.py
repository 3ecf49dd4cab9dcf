"""[matching]: the matching method, or any other aligners, on the same random graphs. It has no depths."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from treealign_kernels import costs
from treealign_kernels.matching import method
from treealign_kernels.matching.method import memory_needed
from treealign_kernels.models.catalogue import Number

from ..pairs.many.joining import LARGER, SEARCHES
from ..pairs.tree_method import DEEPEST, SHUFFLES
from ..store.aligners import CODE_PREFIX, KNOWN, by_aligner
from ..store.implied import IMPLIED, OUR_METHOD, implied
from ..store.layout import DONE, Layout, Variable
from ..store.revisions import REVISION, revisions
from .aligners import Aligners
from .alignment import price_passing
from .experiment import Source, Subject, Table, approximation_steps, with_approximation
from .instances import Instance, draw_instance, setting
from .methods import method_axes, settings_turned_axes, with_methods
from .noisy_attributes import law_named
from .observables import measure, observables_in, variables_of
from .older_runs import check_observables, told_as_before
from .our_aligners import TREE, by_matching, by_trees
from .own_aligner import Answer, run_aligner
from .pilots import pilot_pair
from .request import Request
from .runs import EVERY_RUN, SPREAD, RunExperiment, Runs, RunWork, check_room

CALIBRATION_BINS = 10  # of probability, as on the page about an alignment
VARIABLES = {
    "overlap": Variable("fraction of vertices matched rightly", (), DONE),
    "predicted_overlap": Variable("mean probability reported", (), DONE),
}
SIGNIFICANT = {"significant": Variable("1 if the matching was called significant", (), DONE)}
CALIBRATION = {"calibration_error": Variable("mean gap between probability and share right", (), DONE)}
OF_OUR_METHOD = {REVISION: Variable("revision of the method that made the run", (), DONE, "int64")}


class MatchingExperiment(RunExperiment):
    name = "matching"
    required = ()
    optional = ("n", "seeds", "max_seeds", "observables", "approximation", *IMPLIED)
    observed = ("truth", "mapping", "seeds")
    work_needs = (DONE, REVISION)

    def laws(self, table: Table) -> tuple[dict[str, Number], list[str]]:
        if "attributes" not in table:
            return {}, ["attributes"]
        return dict(law_named(table["attributes"]).numbers), ["attributes"]

    def parameters(self, table: Table, folder: Path, model_keys: Collection[str]) -> list[str]:
        return Aligners(table, folder, model_keys).parameters

    def complete(self, subject: Subject, table: Table, source: Source) -> Subject:
        model_axes, subject = subject.axes, with_approximation(with_methods(subject, table, source), table)
        observables = self.attachments(table, source.folder, model_axes)
        return subject._replace(attachments={**subject.attachments, **observables})

    def recorded_settings(self, table: Table, stored: Layout) -> dict[str, Any]:
        return settings_turned_axes(table, stored)

    def recorded_axes(self, table: Table, stored: Layout) -> dict[str, np.ndarray]:
        return method_axes(table, stored.arguments.parameters)

    def replaces_runs(self, request: Request) -> bool:
        """A run is done again for a new observable, and its search may then take another turn."""
        return request.recompute or bool(observables_in(request.attachments))

    def work(self, request: Request, stored: xr.Dataset | None) -> RunWork:
        if stored is not None:
            request, made = told_as_before(request, stored), revisions(stored)
            older = stored[DONE].copy(data=(made > 0) & (made < method.REVISION))
            check_observables(request, stored, older)
            if request.recompute:
                stored = stored.assign({DONE: stored[DONE] * ~older})
        return super().work(request, stored)

    def layout(self, request: Request) -> Layout:
        aligners, variables = aligners_of(request), dict(VARIABLES)
        variables |= SIGNIFICANT if {OUR_METHOD, TREE} & {*aligners} else {}
        variables |= OF_OUR_METHOD if OUR_METHOD in aligners else {}
        variables |= CALIBRATION if "aligner" in {*request.model, *request.axes} else {}
        variables |= EVERY_RUN | variables_of(request.attachments, ())
        axes = {**request.axes, "seed": request.seeds}
        return Layout(request.model, axes, variables, request.code, request.arguments)

    def pilot(self, request: Request, point: Mapping[str, Any]) -> tuple[float, float]:
        """The user's aligner is priced as ours, for want of better."""
        if (aligner := setting("aligner", request.model, point)) == TREE:
            known = point.get(KNOWN, 0) * (KNOWN in request.arguments.given[TREE])
            seconds, memory = price_passing(
                request, point, point.get("depth", DEEPEST), known, 'leave out "tree"'
            )
            return seconds * (1 + SHUFFLES), memory
        _, pair, scale = pilot_pair(request, point)
        ours = aligner == OUR_METHOD
        effort = setting("effort", request.model, point) if ours else 1
        graphs = setting("graphs", request.model, point) if ours else 2
        # As in `align_many`: each graph is placed again in each sweep, against a consensus that is larger.
        searches, larger = (SEARCHES * graphs, LARGER) if graphs > 2 else (1, 1)
        seconds = costs.matching_seconds(pair, scale, point.get("known", 0) > 0) * effort * searches
        return seconds, memory_needed(pair.a, pair.b, 1, effort, scale * larger) * SPREAD

    def run(self, task: Runs, cell: Mapping[str, Any], threads: int, room: float) -> Mapping[str, Any]:
        aligner = setting("aligner", task.model, cell)
        instance = draw_for(task, cell)
        partner, probability, significant, _ = answer(task, instance, cell, threads, room)
        right = (partner == instance.pair.truth)[instance.sought]
        values = dict.fromkeys((*VARIABLES, *SIGNIFICANT, *CALIBRATION), np.nan)
        values |= {"overlap": right.mean(), REVISION: method.REVISION * (aligner == OUR_METHOD)}
        if probability is not None:
            chances = probability[instance.sought]
            values |= {
                "predicted_overlap": chances.mean(),
                "calibration_error": calibration_error(chances, right),
            }
        if significant is not None:
            values["significant"] = float(significant)
        if observables_in(task.attachments):
            mapping = {i: j for i, j in enumerate(partner.tolist()) if j >= 0}
            offered = {"mapping": mapping, "seeds": dict(instance.known[:, :2].tolist())}
            values |= measure(task.attachments, instance.pair, offered, cell)
        return values

    def warm_up_steps(self, request: Request) -> list[str]:
        # Without an axis n, the user's graph or sampler decides the size, which may be large.
        leaps = ["leaps"] if np.max(request.axes.get("n", method.LARGE)) >= method.LARGE else []
        steps = {
            TREE: ["graph-pilot", "scores", *approximation_steps(request)],
            OUR_METHOD: ["matching", *leaps],
        }
        return [step for name in steps if name in aligners_of(request) for step in steps[name]]

    def held(self, stored: xr.Dataset) -> int:
        return sum(int((runs[DONE] > 0).sum()) for _, runs in by_aligner(stored))


def aligners_of(request: Request) -> list[str]:
    return (
        request.axes["aligner"].tolist() if "aligner" in request.axes else [implied(request.model)["aligner"]]
    )


def draw_for(task: Runs | Request, cell: Mapping[str, Any]) -> Instance:
    """Only the matching method is given more than two graphs."""
    if "graphs" in task.arguments.ignored_by(setting("aligner", task.model, cell), cell, task.model):
        cell = {**cell, "graphs": 2}
    return draw_instance(task.model, cell, task.attachments)


def answer(
    task: Runs | Request, instance: Instance, cell: Mapping[str, Any], threads: int, room: float
) -> Answer:
    """No aligner sees the truth."""
    aligner, effort = (setting(name, task.model, cell) for name in ("aligner", "effort"))
    (a, b, *_), seed = instance.graphs, cell["seed"]
    if aligner == OUR_METHOD:
        check_room(memory_needed(a.graph, b.graph, threads, effort), room)
        return by_matching(instance, effort, seed, threads)
    if aligner == TREE:
        return by_trees(instance, cell.get("depth"), seed, threads, KNOWN in task.arguments.given[TREE])
    arguments = {name: {**cell, "effort": effort}[name] for name in task.arguments.given[aligner]}
    return run_aligner(task.attachments[CODE_PREFIX + aligner].load(), a, b, instance.known, seed, arguments)


def calibration_error(chances: np.ndarray, right: np.ndarray) -> float:
    """Σ over bins of probability of |pairs expected right - pairs right|, over the number of pairs."""
    bins = np.minimum((chances * CALIBRATION_BINS).astype(int), CALIBRATION_BINS - 1)
    return float(np.abs(np.bincount(bins, chances - right)).sum() / len(chances))
