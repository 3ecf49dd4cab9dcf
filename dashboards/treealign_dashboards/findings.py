"""One group of one store, summarised: what the charts are made from."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import xarray as xr

from .chart import setting
from .runs import Failure, Runs

# The axes of a phase diagram, by preference. Any others come after these, the longest first.
UPWARD, ACROSS = ("s", "s_b", "s_a"), ("s_a", "known", "lam")
METHOD = ("aligner", "effort", "use")  # the keys of a model that say nothing of how pairs are drawn
OF_RUNS = {"means", "best", "success", "difference"}  # the summaries in which a point stands for its runs


@dataclass(frozen=True)
class Findings:
    table: str
    model: Mapping[str, Any]
    summary: Mapping[str, xr.Dataset]
    law: str | None = None  # "poisson" or "asymmetric", where the theory of Erdős–Rényi pairs applies
    otter: float = 0.0  # α
    store: str = ""  # its name, in a report of several
    prefix: str = ""  # and the start of its files' names
    method_axes: Sequence[str] = ()  # along which the method changes, and the pair of graphs does not
    ignored_by: Mapping[str, Sequence[str]] = field(default_factory=dict)  # of those, by aligner
    baseline: str = ""  # the method that summary["difference"] is measured from
    variant: Mapping[str, Any] = field(default_factory=dict)  # of a part: its value on each axis of words
    ignored: Sequence[str] = ()  # and the axes that it was taken out of, since they made no difference
    refined: str = ""  # the axis that its sweep bisected, if the sweep named one
    shortfall: str = ""  # a sentence on what it lacks of all that was asked for
    failures: Sequence[Failure] = ()
    runs: Runs | None = None  # if the page is to show them

    def parts(self) -> Iterator["Findings"]:
        """One for each aligner, and each value of any other axis of words. Their axes are all numbers."""
        axes = {axis: self.summary["best"][axis].values for axis in self.method_axes}
        words = {axis: values.tolist() for axis, values in axes.items() if values.dtype.kind not in "iuf"}
        aligners = words.pop("aligner", [None])
        for aligner in sorted(aligners, key=lambda name: name != "matching"):
            ignored = self.ignored_by.get(aligner or self.model.get("aligner", "matching"), ())
            own = {axis: values for axis, values in words.items() if axis not in ignored}
            for values in itertools.product(*own.values()):
                variant = ({"aligner": aligner} if aligner else {}) | dict(zip(own, values, strict=True))
                place = {axis: axes[axis][0] for axis in ignored} | variant
                summary = {
                    name: data.sel({axis: place[axis] for axis in place if axis in data.dims}, drop=True)
                    for name, data in self.summary.items()
                }
                for name in OF_RUNS & summary.keys() if self.runs else ():
                    summary[name] = summary[name].assign_attrs(runs={"group": self.group, "at": place})
                left = [axis for axis in self.method_axes if axis not in place]
                yield replace(self, summary=summary, method_axes=left, variant=variant, ignored=ignored)

    @property
    def has_runs(self) -> bool:
        return "best" in self.summary

    @property
    def is_ceiling(self) -> bool:
        """Its runs bound those of the methods, and it is not one of them."""
        return self.table == "ceiling"

    @property
    def is_conjectured(self) -> bool:
        """It is the ceiling at large n, which is no bound at any finite n."""
        return self.is_ceiling and "n" in self.model

    @property
    def method(self) -> str:
        if self.is_ceiling:
            return "the ceiling"
        if self.table != "matching":
            return "the paper's algorithm" if self.has_runs else "the tree problem"
        return method_name({key: self.model[key] for key in METHOD if key in self.model} | {**self.variant})

    @property
    def label(self) -> str:
        by_trees = self.table != "matching" or {**self.model, **self.variant}.get("aligner") == "tree"
        approximate = by_trees and "approximation" in self.model
        method = f"{self.method} (Bethe)" if approximate else self.method
        return f"{method} in {self.store}" if self.store else method

    @property
    def ensemble(self) -> dict[str, Any]:
        """The part of the model that says how pairs are drawn."""
        return {
            key: value
            for key, value in self.model.items()
            if key not in (*METHOD, "observables", "seed", "approximation", "certificate", "moves", "n")
        }

    @property
    def sizes(self) -> dict[str, int]:
        """Of the axes of its points."""
        values = self.summary["best"].overlap if self.has_runs else self.summary["means"].kl
        return {str(axis): size for axis, size in values.sizes.items() if axis != "d"}

    @property
    def along(self) -> str:
        return main_axis(self.sizes, self.refined)

    @property
    def across(self) -> list[str]:
        """The other axes that vary, but for n and the method's own."""
        return [
            axis for axis in _varying(self.sizes, ACROSS) if axis not in (self.along, "n", *self.method_axes)
        ]

    @property
    def family(self) -> str:
        """The axis with a curve for each value: n, unless only the method varies."""
        varying = (axis for axis in ("n", *self.method_axes) if self.sizes.get(axis, 1) > 1)
        return next((axis for axis in varying if axis != self.along), "n")

    @property
    def level(self) -> float | None:
        """The overlap at which its crossovers lie, if it has any."""
        return self.summary["crossover"].attrs["overlap"] if "crossover" in self.summary else None

    @property
    def group(self) -> str:
        return f"{self.prefix}{self.table}"

    def name(self, chart: str) -> str:
        return "-".join([self.group, *map(str, self.variant.values()), chart])


def method_name(settings: Mapping[str, Any]) -> str:
    aligner = settings.get("aligner", "matching")
    name = f"the {aligner} method" if aligner in ("matching", "tree") else aligner
    if aligner == "matching" and "effort" in settings:
        name += f" at effort {settings['effort']:g}"
    if "use" in settings:
        name += " on edges alone" if settings["use"] == "edges" else f" with {settings['use']}"
    return ", ".join([name, *(setting(key, value) for key, value in settings.items() if key not in METHOD)])


def main_axis(sizes: Mapping[str, int], refined: str = "") -> str:
    """The axis that curves run along: the one that was bisected, or else the correlation, if it varies."""
    return [*_varying(sizes, (refined, *UPWARD)), *(axis for axis in UPWARD if axis in sizes), *sizes][0]


def _varying(sizes: Mapping[str, int], preferred: tuple[str, ...]) -> list[str]:
    def rank(axis: str) -> tuple[int, bool, int]:
        return preferred.index(axis) if axis in preferred else len(preferred), axis == "n", -sizes[axis]

    return sorted((axis for axis in sizes if sizes[axis] > 1), key=rank)
