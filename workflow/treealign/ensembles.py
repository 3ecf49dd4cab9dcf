"""Ensembles by name, and random pairs from them."""

from collections.abc import Mapping
from typing import Any

from treealign_kernels.graph.graph import Pair
from treealign_kernels.models.catalogue import DEFAULT_ENSEMBLE, Number, build_model, families
from treealign_kernels.models.model import Model

from . import checks, machine, units
from .errors import InputError, blaming

BYTES_PER_ITEM = 120  # of a vertex or an edge, while a pair is drawn


def ensemble(name: str = DEFAULT_ENSEMBLE, **parameters: Any) -> Model:
    """A law for correlated pairs. The parameters are those of a sweep file, with one value each.

    `weights` may also be a `WeightLaw` of your own.
    """
    given = {"ensemble": name, **parameters}
    with blaming():
        numbers, settings, required = model_keys(given)
        checks.keys(given, (*numbers, *settings), required)
        return build_model(
            given | {key: check_number(key, number, given[key]) for key, number in numbers.items()}
        )


def correlated_pair(ensemble: Model, *, n: int, seed: int = 0, threads: int | None = None) -> Pair:
    """Graphs `a` and `b` on the vertices 0 to n - 1, and `truth[i]`, the partner in b of vertex i of a.

    It is the pair that a sweep draws for the same parameters and seed. One thread draws it.
    """
    n, seed, model = checks.whole("n", n, 1, 2**31 - 1), checks.whole("seed", seed, 0), choose_model(ensemble)
    thread_count(threads)
    with blaming():
        model.edges.check(n)
        if (needed := BYTES_PER_ITEM * n * (1 + model.edges.mean_degree)) > (free := machine.memory()):
            raise InputError(
                f"this pair needs about {units.size(needed)}, and {units.size(free)} is free; lower n"
            )
        return model.pair(n, seed)


def correlated_er(n: int, lam: float, s: float, seed: int = 0, *, threads: int | None = None) -> Pair:
    """A correlated Erdős–Rényi pair of mean degree `lam`. An edge of one is in the other with chance `s`."""
    return correlated_pair(ensemble(lam=lam, s=s), n=n, seed=seed, threads=threads)


def choose_model(given: Model | None, lam: float | None = None, s: float | None = None) -> Model:
    if given is None and lam is not None and s is not None:
        return ensemble(lam=lam, s=s)
    if not isinstance(given, Model) or lam is not None or s is not None:
        raise InputError("give either lam and s, or an ensemble made by treealign.ensemble")
    return given


def thread_count(threads: int | None) -> int:
    return machine.cores() if threads is None else checks.whole("threads", threads, 1, 4096)


def model_keys(given: Mapping[str, Any]) -> tuple[dict[str, Number], list[str], list[str]]:
    """For the ensemble and weights that are named: their numbers, their settings, and what is required."""
    chosen = families(given)
    numbers = {name: number for family in chosen for name, number in family.numbers.items()}
    settings = {name: required for family in chosen for name, required in family.settings.items()}
    return numbers, ["ensemble", "weights", *settings], [*numbers, *filter(settings.get, settings)]


def check_number(name: str, number: Number, value: Any) -> float:
    checked = checks.real(name, value, number.meaning, number.allows)
    return checks.whole(name, value) if number.whole else checked
