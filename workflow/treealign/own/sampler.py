"""The user's sampler of pairs, as an ensemble."""

import json
import numbers
import warnings
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from treealign_kernels.graph.graph import Pair
from treealign_kernels.models.approximated import Approximated
from treealign_kernels.models.erdos_renyi import ErdosRenyi
from treealign_kernels.models.model import ColouredEdges, Model, ModelError, sorted_graph
from treealign_kernels.streams import stream

from ..errors import InputError
from ..inputs.notices import Notice
from ..inputs.objects import as_graph
from .code import Code

SUPPLIED = ("n", "rng", "seed")  # the sampler's arguments that are not parameters of its law
ASSUMED_S = 0.8  # as the tree method assumes of two files
ASSUMED_DEGREE = 4.0  # only to guess at sizes, before a pair is drawn


def parameters_of(sampler: Code, given: Mapping[str, Any], reserved: Collection[str]) -> dict[str, bool]:
    """The sampler's own keywords, and whether each is required. `reserved` names mean something else here."""
    if not sampler.taken(("rng", "seed")):
        raise InputError(f"ensemble: {sampler.name} must take `rng` or `seed`, and draw from that alone")
    names = {name: required for name, required in sampler.keywords.items() if name not in SUPPLIED}
    for name, required in names.items():
        if name in reserved and (required or name in given):
            raise InputError(f"ensemble: the name `{name}` is taken; rename that argument of {sampler.name}")
    if sampler.takes_any_keyword:
        names |= dict.fromkeys(sorted(given.keys() - {*names, *SUPPLIED}), False)
    return {name: required for name, required in names.items() if name not in reserved}


def numbers_in(value: Any) -> list[Any]:
    """The numbers of a value that has the form of an axis. Any other value is a setting, and has none."""
    if isinstance(value, Mapping):
        listed = list(value.values()) if "start" in value else []
    else:
        listed = list(value) if isinstance(value, list | tuple | range | np.ndarray) else [value]
    return listed if all(isinstance(it, numbers.Real) and not isinstance(it, bool) for it in listed) else []


def check_setting(name: str, value: Any) -> None:
    try:
        json.dumps(value, allow_nan=False)
    except (TypeError, ValueError):
        raise InputError(
            f"{name}: a store cannot record this value; bind it with functools.partial"
        ) from None


@dataclass(frozen=True, eq=False)
class SampledLaw(Approximated):
    sampler: Code
    arguments: Mapping[str, Any]

    @property
    def key(self) -> tuple[str | float, ...]:
        """Neither the sampler's name nor its code, so that two versions of it draw the same numbers."""
        values = {
            name: it if isinstance(it, int | float) else repr(it) for name, it in self.arguments.items()
        }
        return "sampler", *(part for item in sorted(values.items()) for part in item)

    def _number(self, name: str, most: float = np.inf) -> float | None:
        value = self.arguments.get(name)
        return float(value) if isinstance(value, int | float) and 0 <= value <= most else None

    def law_for(self, degree: float | None) -> ErdosRenyi:
        """`degree` is the mean that the graphs have."""
        lam, s = self._number("lam") or degree, self._number("s", 1)
        if not lam:
            raise ModelError(
                f"ensemble: {self.sampler.name} has no `lam` to score with; give lam and s instead"
            )
        return ErdosRenyi(lam, ASSUMED_S if s is None else s)

    @property
    def scoring_law(self) -> ErdosRenyi:
        return self.law_for(None)

    @property
    def scored_with(self) -> str:
        lam = "the sampler's lam" if self._number("lam") else "the pair's mean degree"
        return f"{lam} and " + (f"s = {ASSUMED_S}" if self._number("s", 1) is None else "the sampler's s")

    @property
    def mean_degree(self) -> float:
        return self.law_for(ASSUMED_DEGREE).lam

    def check(self, n: int) -> None:
        """Only the sampler knows."""

    def sample(self, n: int, rng: np.random.Generator) -> ColouredEdges:
        raise NotImplementedError("its graphs may differ in size, so SampledModel draws whole pairs")


@dataclass(frozen=True)
class SampledModel(Model):
    edges: SampledLaw

    def pair(self, n: int, seed: int) -> Pair:
        """n is 0 if the sampler takes none. truth is -1 where a vertex has no partner.

        B is relabelled at random, or an aligner that breaks ties by order would gain from the order drawn.
        """
        sampler, rng = self.edges.sampler, stream("graphs", n, *self.edges.key, seed)
        drawn = sampler.call((), {**self.edges.arguments, "rng": rng, "seed": seed} | ({"n": n} if n else {}))
        try:
            a, b, truth = _as_pair(drawn)
        except (ValueError, TypeError, LookupError) as error:
            raise sampler.fault(f"must return two graphs and their truth, (a, b, truth): {error}") from None
        label = rng.permutation(b.n)
        graphs = sorted_graph(a.n, a.edges, None), sorted_graph(b.n, label[b.edges], None)
        return Pair(*graphs, np.where(truth >= 0, label[truth], -1))


def _as_pair(drawn: Any) -> Pair:
    if not isinstance(drawn, tuple | list) or len(drawn) not in (2, 3):
        raise ValueError(f"it returned {drawn!r:.60}")
    with warnings.catch_warnings(action="ignore", category=Notice):  # of loops and repeats, in every run
        a, b = as_graph(drawn[0], "a"), as_graph(drawn[1], "b")
    if len(drawn) == 2:
        truth = np.array([b.index.get(label, -1) for label in a.labels])
    else:
        given = drawn[2] if isinstance(drawn[2], Mapping) else dict(enumerate(np.asarray(drawn[2]).tolist()))
        partners = [given.get(label) for label in a.labels]
        if strangers := [it for it in partners if it not in b.index and it not in (None, -1)]:
            raise ValueError(
                f"{strangers[0]!r} is in the truth, but not a vertex of b; use -1 for no partner"
            )
        truth = np.array([b.index.get(it, -1) for it in partners])
    if not (truth >= 0).any() or np.bincount(truth[truth >= 0]).max() > 1:
        raise ValueError("the truth must be one-to-one, with at least one pair")
    return Pair(a.graph, b.graph, truth)
