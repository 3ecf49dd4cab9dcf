"""[matching]: the matching method, or the user's aligner, on random pairs. It has no depths."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from treealign_kernels import costs
from treealign_kernels.arrays import Ints
from treealign_kernels.matching import method
from treealign_kernels.matching.model.problem import Given
from treealign_kernels.matching.stages.budgets import memory_needed
from treealign_kernels.streams import stream

from .. import checks
from ..errors import InputError
from ..own.attachments import Attachment, attach_code
from ..own.code import find_code, name_of
from ..store.implied import with_axes
from ..store.layout import DONE, Layout, Variable
from ..store.revisions import REVISION, revisions
from .axes import parse_axis
from .experiment import Table
from .observables import marker_of, measure, observables_in, variables_of
from .own_aligner import OFFERED, run_aligner
from .request import Request
from .runs import EVERY_RUN, SPREAD, RunExperiment, Runs, RunWork, check_room, pilot_pair

OVERLAP = {"overlap": Variable("fraction of vertices matched rightly", (), DONE)}
OF_OUR_METHOD = {
    "predicted_overlap": Variable("mean probability reported", (), DONE),
    "significant": Variable("1 if the matching was called significant", (), DONE),
    REVISION: Variable("revision of the method that made the run", (), DONE, "int64"),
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
    required, optional = (), ("n", "seeds", "max_seeds", "effort", "known", "aligner", "observables")
    observed = ("truth", "mapping", "seeds")
    work_needs = (DONE, REVISION)

    def settings(self, table: Table) -> dict[str, Any]:
        """The default is left out, as it is in stores that were made before there was a choice."""
        if "aligner" in table:
            if "effort" in table:
                raise InputError("effort: only the matching method has one; remove it, or the aligner")
            return {"aligner": it if isinstance(it := table["aligner"], str) else name_of(it)}
        effort = checks.effort(table.get("effort", 1))
        return {} if effort == 1 else {"effort": effort}

    def axes(self, table: Table) -> dict[str, np.ndarray]:
        def share(value: Any) -> float:
            return checks.real(
                "known", value, "from 0 to below 1, the share of pairs", lambda it: 0 <= it < 1
            )

        return {"known": parse_axis("known", table["known"], share)} if "known" in table else {}

    def attachments(self, table: Table, folder: Path) -> dict[str, Attachment]:
        attached = super().attachments(table, folder)
        if "aligner" in table:
            aligner = find_code("aligner", table["aligner"], folder)
            aligner.check_call(OFFERED)
            attached["aligner"] = attach_code(aligner)
        return attached

    def replaces_runs(self, request: Request) -> bool:
        """A run is done again for a new observable, and its search may then take another turn."""
        return request.recompute or bool(observables_in(request.attachments))

    def work(self, request: Request, stored: xr.Dataset | None) -> RunWork:
        if stored is not None and "aligner" not in request.model:
            older = (stored[DONE] > 0) & (revisions(stored) < method.REVISION)
            _check_observables(request, stored, older)
            if request.recompute:
                stored = stored.assign({DONE: stored[DONE] * ~older})
        return super().work(request, stored)

    def layout(self, request: Request) -> Layout:
        variables = OVERLAP | ({} if "aligner" in request.model else OF_OUR_METHOD) | EVERY_RUN
        variables |= variables_of(request.attachments, ())
        return Layout(request.model, {**request.axes, "seed": request.seeds}, variables, request.code)

    def pilot(self, request: Request, point: Mapping[str, Any]) -> tuple[float, float]:
        """The user's aligner is priced as ours, for want of better."""
        _, pair, scale = pilot_pair(request, point)
        effort = request.model.get("effort", 1.0)
        seconds = costs.matching_seconds(pair, scale, point.get("known", 0) > 0) * effort
        return seconds, memory_needed(pair.a, pair.b, 1, effort, scale) * SPREAD

    def run(self, task: Runs, cell: Mapping[str, Any], threads: int, room: float) -> Mapping[str, Any]:
        _, pair = task.draw(cell)
        (a, b, truth), seed, effort = pair, cell["seed"], task.model.get("effort", 1.0)
        given, sought = split_known(truth, cell.get("known", 0.0), seed)
        known, values = np.column_stack((given, truth[given])), dict[str, Any]()
        if aligner := task.attachments.get("aligner"):
            partner = run_aligner(aligner.load(), a, b, known, seed)
        else:
            check_room(memory_needed(a, b, threads, effort), room)
            options = method.Options(effort=effort, seed=seed, threads=threads)
            found = method.match(a, b, Given(known), options).estimate
            partner = found.partner
            values = {
                "predicted_overlap": found.probability[sought].mean(),
                "significant": float(found.significant),
                REVISION: method.REVISION,
            }
        if observables_in(task.attachments):
            mapping = {i: j for i, j in enumerate(partner.tolist()) if j >= 0}
            values |= measure(task.attachments, pair, {"mapping": mapping, "seeds": dict(known.tolist())})
        return values | {"overlap": np.mean(partner[sought] == truth[sought])}

    def warm_up_steps(self, request: Request) -> list[str]:
        return [] if "aligner" in request.model else ["matching"]


def _check_observables(request: Request, stored: xr.Dataset, older: xr.DataArray) -> None:
    """A run's observables must come from the same revision of the method as the rest of it."""
    cells = {**request.axes, "seed": request.seeds}
    asked = {marker_of(name) for name in observables_in(request.attachments)}
    held = {str(name) for name in stored if str(name).endswith("_done")} - {DONE}

    def any_older(among: xr.DataArray) -> bool:
        chosen = with_axes((older & among).astype(int).to_dataset(name="older"), cells)
        return bool(chosen.older.reindex(cells, fill_value=0).any())

    if request.recompute:
        if left := [it.removesuffix("_done") for it in sorted(held - asked) if any_older(stored[it] > 0)]:
            raise InputError(f"--recompute would leave {', '.join(left)} stale; list it under `observables`")
    elif any(any_older(stored[it] == 0 if it in held else older) for it in asked):
        raise InputError(
            "a new observable needs its runs done again, and some are by an older revision of the method; "
            "add --recompute (recompute=True) to replace them, or use another store"
        )
