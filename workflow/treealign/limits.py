"""Refuse work that the machine cannot do, before it starts."""

from treealign_kernels import costs
from treealign_kernels.blocks.rows import scratch_size
from treealign_kernels.models.model import Model

from . import machine, units
from .errors import InputError

MOST_SHARED_DEGREE = 24


def check_hubs(top_a: int, top_b: int, cure: str) -> None:
    """The exact method's cost doubles with each step in the smaller of two degrees."""
    rows, cols = max(top_a, top_b), min(top_a, top_b, costs.MOST_COLUMNS)
    if cols > MOST_SHARED_DEGREE:
        memory, seconds = 8.0 * scratch_size(rows, cols, True), costs.terms(rows, cols, True) * costs.TERM
        raise InputError(
            f"hubs of degree {top_a} and {top_b} are too large for the tree method: "
            "that one pair needs about "
            f"{units.size(memory)} of memory and {units.duration(seconds)} at each depth; {cure}"
        )


def check_degrees(model: Model) -> None:
    """Before anything is drawn from the model."""
    typical = round(model.edges.mean_degree)
    check_hubs(typical, typical, "use smaller degrees")


def check_memory(needed: float, cure: str) -> None:
    if needed > (free := machine.own_memory()):
        cure = f"raise `ulimit -v`, or {cure}" if needed <= machine.memory() else cure
        raise InputError(
            f"this needs about {units.size(needed)} of memory, and {units.size(free)} is free; {cure}"
        )
