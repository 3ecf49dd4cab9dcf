"""[alignment]: the paper's algorithm on random pairs, at every depth."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from treealign_kernels import costs
from treealign_kernels.graph.graph import Pair
from treealign_kernels.models.approximated import Approximated
from treealign_kernels.models.model import Model
from treealign_kernels.scores.observables import OBSERVABLES, THRESHOLDS, observe, recorded
from treealign_kernels.scores.observers import Matrix
from treealign_kernels.scores.passing import memory_needed, pass_messages
from treealign_kernels.scores.seeding import Seeded, seeded_schedule, takes_seeds

from ..ensembles import law_notice, scoring_model
from ..errors import InputError
from ..limits import check_degrees, check_hubs
from ..own.attachments import Attachments
from ..store.aligners import KNOWN, has_known_pairs
from ..store.layout import DONE, Layout, Variable
from .experiment import Source, Subject, Table, approximation_steps, with_approximation
from .instances import split_known
from .methods import known_axis
from .observables import measure, observables_in, stacked, variables_of
from .pilots import pilot_pair
from .request import Request
from .runs import EVERY_RUN, SPREAD, RunExperiment, Runs, check_room
from .tasks import model_at

DIAGNOSED = "diagnostics_done"


class AlignmentExperiment(RunExperiment):
    name = "alignment"
    required, optional = (
        ("depth",),
        ("n", "seeds", "max_seeds", "known", "diagnostics", "observables", "approximation"),
    )
    observed = ("truth", "mapping", "log_scores", "d", "seeds")
    work_needs = (DONE, DIAGNOSED)

    def complete(self, subject: Subject, table: Table, source: Source) -> Subject:
        subject, known = (
            with_approximation(super().complete(subject, table, source), table),
            known_axis(table),
        )
        if has_known_pairs(known) and not takes_seeds(source.model):
            raise InputError(
                "known: the paper's algorithm takes known pairs only with an Erdős–Rényi law; "
                "use `erdos-renyi` or `asymmetric`, or [matching]"
            )
        return subject._replace(axes=subject.axes | known)

    def recorded_axes(self, table: Table, stored: Layout) -> dict[str, np.ndarray]:
        return known_axis(table)

    def admit(self, model: Model, table: Table) -> list[str]:
        super().admit(model, table)
        return [law_notice(model.edges)] if isinstance(model.edges, Approximated) else []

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
        return Layout(
            request.model, axes, variables | variables_of(request.attachments, ("d",)), request.code
        )

    def pilot(self, request: Request, point: Mapping[str, Any]) -> tuple[float, float]:
        cure = "use [matching]" if "graph" in request.attachments else "use smaller degrees"
        seconds, memory = price_passing(request, point, request.depth, point.get(KNOWN, 0), cure)
        if observables_in(request.attachments):  # they take a second pass
            _, pair, scale = pilot_pair(request, point)
            return 2 * seconds, memory + _observing_bytes(request.attachments, pair) * scale**2
        return seconds, memory

    def run(self, task: Runs, cell: Mapping[str, Any], threads: int, room: float) -> Mapping[str, Any]:
        model, pair = task.draw(cell)
        if (pair.truth < 0).any():
            raise (
                task.attachments["ensemble"]
                .load()
                .fault("left a vertex of a without a partner, which only [matching] allows")
            )
        seeded = _seeded(pair, model, task.depth, cell.get(KNOWN, 0), cell["seed"])
        check_room(memory_needed(seeded.plan, threads) + _observing_bytes(task.attachments, pair), room)
        ours = observe(seeded.rest_of(pair), seeded.model, seeded.plan, task.diagnostics, threads)
        return ours | _observe_own(task.attachments, pair, seeded, cell, threads)

    def warm_up_steps(self, request: Request) -> list[str]:
        return ["graph-pilot", "scores", *approximation_steps(request)]


def _seeded(pair: Pair, model: Model, depth: int, share: float, seed: int) -> Seeded:
    """The known pairs are those that [matching] is given."""
    given = split_known(pair.truth, share, seed)[0] if share else np.empty(0, np.int64)
    seeds = np.column_stack((given, pair.truth[given]))
    return seeded_schedule(pair.a, pair.b, scoring_model(model, pair), depth, seeds)


def price_passing(
    request: Request, point: Mapping[str, Any], depth: int, known: float, cure: str
) -> tuple[float, float]:
    """The seconds and bytes of one pass of the messages. `cure` is for hubs that are too large."""
    check_degrees(model_at(request.model, point, request.attachments))
    model, pair, scale = pilot_pair(request, point)
    check_hubs(model, pair.a.top_degree, pair.b.top_degree, cure)
    plan = _seeded(pair, model, depth, known, 0).plan
    return costs.graph_seconds(plan, request.diagnostics) * scale**2, memory_needed(
        plan, 1
    ) * SPREAD * scale**2


def _observing_bytes(attachments: Attachments, pair: Pair) -> float:
    """The scores by class and by vertex, and those of the depth before."""
    return 3 * 8.0 * pair.a.n * pair.b.n if observables_in(attachments) else 0.0


def _observe_own(
    attachments: Attachments, pair: Pair, seeded: Seeded, cell: Mapping[str, Any], threads: int
) -> dict[str, np.ndarray]:
    """B is labelled at random, so the first of tied partners is a random one."""
    if not observables_in(attachments):
        return {}
    rows, seeds = [], dict(seeded.seeds.tolist())
    for d, seen in enumerate(
        pass_messages(seeded.plan, seeded.model, lambda _, this: Matrix(this), threads), 1
    ):
        logs = seeded.with_seeds(seen.log_scores())
        mapping = dict(enumerate(logs.argmax(1).tolist()))
        logs.flags.writeable = False
        rows.append(
            measure(attachments, pair, {"mapping": mapping, "log_scores": logs, "d": d, "seeds": seeds}, cell)
        )
    return stacked(rows)
