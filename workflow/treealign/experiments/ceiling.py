"""[ceiling]: a bound from above on the overlap of any method, on the same graphs as the other tables."""

from collections.abc import Mapping
from typing import Any

from treealign_kernels.ceiling import finite
from treealign_kernels.models.model import Model
from treealign_kernels.streams import stream_key

from .. import checks
from ..ensembles import BYTES_PER_ITEM
from ..errors import InputError
from ..store.layout import DONE, Layout, Variable
from .experiment import Source, Subject, Table
from .request import Request
from .runs import EVERY_RUN, RunExperiment, Runs, check_room
from .tasks import model_at

DEFAULT_MOVES = 4000  # for each vertex
MOST_MOVES = 10**9  # so that those of all vertices can be numbered in 63 bits
VARIABLES = {  # in the order of finite.PIECES
    "overlap": Variable("bound from above on the mean overlap of any method", (), DONE),
    "overlap_quarter": Variable("the bound from a chain a quarter as long", (), DONE),
    "overlap_sixteenth": Variable("the bound from a chain a sixteenth as long", (), DONE),
}


class CeilingExperiment(RunExperiment):
    name = "ceiling"
    required, optional = (), ("n", "seeds", "max_seeds", "moves")
    work_needs = (DONE,)

    def admit(self, model: Model, table: Table) -> list[str]:
        if not finite.has_known_posterior(model):
            raise InputError(
                f"{'weights' if model.weights else 'ensemble'}: the exact posterior is known only for "
                "`erdos-renyi` and `asymmetric`, without weights; use one of those, or remove this table"
            )
        return super().admit(model, table)

    def complete(self, subject: Subject, table: Table, source: Source) -> Subject:
        """The chain's length is part of the model, so that a store never mixes tight and loose bounds."""
        moves = checks.whole("moves", table.get("moves", DEFAULT_MOVES), 1, MOST_MOVES)
        return subject._replace(model=subject.model | {"moves": moves})

    def layout(self, request: Request) -> Layout:
        return Layout(request.model, {**request.axes, "seed": request.seeds}, VARIABLES | EVERY_RUN)

    def pilot(self, request: Request, point: Mapping[str, Any]) -> tuple[float, float]:
        n, degree = point["n"], model_at(request.model, point, {}).edges.mean_degree
        memory = n * (finite.BYTES_PER_VERTEX + BYTES_PER_ITEM * degree)
        return finite.seconds_needed(n, degree, request.model["moves"]), memory

    def run(self, task: Runs, cell: Mapping[str, Any], threads: int, room: float) -> Mapping[str, Any]:
        check_room(finite.BYTES_PER_VERTEX * cell["n"], room)
        model, pair = task.draw(cell)
        key = stream_key("ceiling", cell["n"], *model.edges.key, cell["seed"])
        bounds = finite.overlap_bounds(pair, model.edges, task.model["moves"], key)
        return dict(zip(VARIABLES, bounds, strict=True))

    def warm_up_steps(self, request: Request) -> list[str]:
        return ["ceiling"]
