"""[ceiling]: a bound from above on the overlap of any method, on the same graphs as the other tables.

With `n = inf` it records our conjecture of the best overlap at large n instead, and has no axis n.
"""

from collections.abc import Mapping
from typing import Any

from treealign_kernels.ceiling import finite, limit
from treealign_kernels.models.catalogue import DEFAULT_ENSEMBLE
from treealign_kernels.models.erdos_renyi import ErdosRenyi
from treealign_kernels.models.model import Model
from treealign_kernels.streams import stream_key

from .. import checks
from ..ceiling import check_lam
from ..ensembles import BYTES_PER_ITEM
from ..errors import InputError
from ..store.layout import DONE, Layout, Variable
from .experiment import Source, Subject, Table, is_infinite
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
LIMIT_VARIABLES = {"overlap": Variable("best overlap at large n, by our conjecture", (), DONE)}
# Of one point at effort 1. Measured times are 1 to 5 s, and the largest pair has 100,000 vertices.
LIMIT_SECONDS, LIMIT_BYTES = 2.0, 2e8


class CeilingExperiment(RunExperiment):
    name = "ceiling"
    required, optional = (), ("n", "seeds", "max_seeds", "moves", "effort")
    work_needs, takes_infinite_n = (DONE,), True

    def admit(self, model: Model, table: Table) -> list[str]:
        if is_infinite(table) and (
            model.weights or table.get("ensemble", DEFAULT_ENSEMBLE) != DEFAULT_ENSEMBLE
        ):
            raise InputError("n: inf needs `erdos-renyi` without weights; give a number of vertices")
        if not finite.has_known_posterior(model):
            raise InputError(
                f"{'weights' if model.weights else 'ensemble'}: the exact posterior is known only for "
                "`erdos-renyi` and `asymmetric`, without weights; use one of those, or remove this table"
            )
        return super().admit(model, table)

    def complete(self, subject: Subject, table: Table, source: Source) -> Subject:
        """The chain's length is part of the model, so that a store never mixes tight and loose bounds."""
        own, other = ("effort", "moves") if is_infinite(table) else ("moves", "effort")
        if other in table:
            raise InputError(f"{other}: with this n, the length of the chain is set by `{own}`; use that")
        if is_infinite(table):
            check_lam(subject.axes["lam"][-1].item())
            effort = checks.effort(table.get("effort", 1.0))
            return subject._replace(model=subject.model | {"n": "inf", "effort": effort})
        moves = checks.whole("moves", table.get("moves", DEFAULT_MOVES), 1, MOST_MOVES)
        return subject._replace(model=subject.model | {"moves": moves})

    def layout(self, request: Request) -> Layout:
        variables = VARIABLES if "n" in request.axes else LIMIT_VARIABLES
        return Layout(request.model, {**request.axes, "seed": request.seeds}, variables | EVERY_RUN)

    def pilot(self, request: Request, point: Mapping[str, Any]) -> tuple[float, float]:
        if "n" not in point:
            return LIMIT_SECONDS * request.model["effort"], LIMIT_BYTES * request.model["effort"] ** 0.5
        n, degree = point["n"], model_at(request.model, point, {}).edges.mean_degree
        memory = n * (finite.BYTES_PER_VERTEX + BYTES_PER_ITEM * degree)
        return finite.seconds_needed(n, degree, request.model["moves"]), memory

    def run(self, task: Runs, cell: Mapping[str, Any], threads: int, room: float) -> Mapping[str, Any]:
        if "n" not in cell:
            law = ErdosRenyi(cell["lam"], cell["s"])
            return {"overlap": limit.limit_overlap(law, cell["seed"], task.model["effort"], threads)[0]}
        check_room(finite.BYTES_PER_VERTEX * cell["n"], room)
        model, pair = task.draw(cell)
        key = stream_key("ceiling", cell["n"], *model.edges.key, cell["seed"])
        bounds = finite.overlap_bounds(pair, model.edges, task.model["moves"], key)
        return dict(zip(VARIABLES, bounds, strict=True))

    def warm_up_steps(self, request: Request) -> list[str]:
        return ["ceiling"]
