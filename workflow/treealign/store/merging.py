"""Join stores that were computed apart."""

import contextlib
import functools
import logging
import operator
import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from treealign_kernels.trees.tally import LOG_L

from ..errors import InputError, blaming, option
from ..outputs import refuse_input_as_output
from .group import as_arrays, as_dataset
from .implied import OUR_METHOD
from .layout import DONE, Layout
from .ledger import Ledger
from .locations import local_path
from .reading import GROUPS, Contents, is_vacant, read_group, read_record, readable
from .revisions import REVISION, filled, revision_notice
from .writing import Writer

log = logging.getLogger("treealign")

Arrays = dict[str, np.ndarray]
_close = functools.partial(np.isclose, rtol=1e-7, atol=1e-9, equal_nan=True)  # CPUs round differently
# These searches make choices, which rounding can turn. A run from any CPU is as good, so the first is kept.
VARYING_GROUPS = ("matching", "ceiling")


def merge(stores: Sequence[str | os.PathLike[str]], out: str | os.PathLike[str]) -> None:
    """Join stores that were computed apart. A conflict changes nothing.

    Parameters
    ----------
    stores : sequence of paths or URLs
        All their results are taken.
    out : str or path-like
        A new store, or one to add to.

    Examples
    --------
    >>> ta.merge(["laptop.zarr", "cluster.zarr"], "all.zarr")
    """
    target = local_path(out)
    with contextlib.ExitStack() as stack:
        _merge([stack.enter_context(readable(store)) for store in stores], target)


def _merge(paths: Sequence[Path], out: Path) -> None:
    records = [read_record(path) for path in paths]
    if is_vacant(out):  # adding to one of the stores loses nothing, but a new store inside one spoils it
        refuse_input_as_output(out, paths)
    with Writer(out) as writer:
        sources = paths if is_vacant(out) else [out, *paths]
        joined = {}
        for name in GROUPS:
            if found := {path: contents for path in sources if (contents := read_group(path, name))}:
                with blaming(f"[{name}]"):
                    joined[name] = _join(found, name in VARYING_GROUPS, out)
        writer.begin()
        for name, (layout, arrays) in joined.items():
            writer.replace(name, layout, functools.partial(_part, arrays))
            if notice := revision_notice(name, as_dataset(layout, arrays)):
                log.warning("%s: %s.", out, notice)
        history = writer.record["history"]
        history.extend(run for record in records for run in record["history"] if run not in history)
        writer.save_record()


def _part(arrays: Arrays, name: str, region: tuple[slice, ...]) -> np.ndarray:
    return arrays[name][region]


def _join(found: dict[Path, Contents], varying: bool, out: Path) -> tuple[Layout, Arrays]:
    layout = functools.reduce(
        operator.or_, (it.layout.without_unused_code(it.dataset) for it in found.values())
    )
    total = {name: layout.blank(name) for name in layout.variables}
    held = np.zeros(layout.shape, bool)  # the runs of `out`, which may be nowhere else
    for path, contents in found.items():
        if contents.damage:
            raise InputError(f"{path}: {contents.damage[0].description}; run its sweep again first")
        arrays = as_arrays(contents.dataset, layout)
        if REVISION in layout.variables:
            held |= (path == out) & (arrays[DONE] > 0)
            arrays[REVISION] = filled(arrays[REVISION], arrays[DONE] * layout.cells_of(OUR_METHOD))
            _drop_older_runs(path, total, arrays, held)
        if varying:
            if count := _add_new_runs(layout, total, arrays):
                log.warning(
                    "%s: %d run(s) differ from those of a store before it, which are kept.", path, count
                )
        elif conflict := (_add_runs if layout.markers else _add_samples)(layout, total, arrays):
            name, index = conflict
            at = ", ".join(
                f"{axis} = {layout.axes[axis][k]}"
                for axis, k in zip(layout.memory_dims(name), index, strict=True)
            )
            raise InputError(
                f"conflict: {path} disagrees with the stores before it on {name} at {at}; leave one out"
            )
    return layout, total


def _add_runs(layout: Layout, total: Arrays, new: Arrays) -> tuple[str, tuple[int, ...]] | None:
    for name, values in new.items():
        if name in layout.markers:
            np.maximum(total[name], values, out=total[name])
            continue
        differ = ~(np.isnan(total[name]) | np.isnan(values) | _close(total[name], values))
        if name != "seconds" and differ.any():
            return name, tuple(np.argwhere(differ)[0])
        np.copyto(total[name], values, where=np.isnan(total[name]))
    return None


def _drop_older_runs(path: Path, total: Arrays, new: Arrays, held: np.ndarray) -> None:
    """Where both have a run, under two revisions, the older is marked as not done."""
    ours, theirs = total[REVISION], new[REVISION]
    both = (ours > 0) & (theirs > 0) & (ours != theirs)
    if lost := int((held & both & (ours < theirs)).sum()):
        raise InputError(
            f"{path} has a newer revision of {lost} run(s) in {option('out')}, which would be lost; "
            "merge both into a new store"
        )
    if both.any():
        log.warning(
            "%s: %d run(s) are in a store before it under another revision. The newer are taken, "
            "and the older stay in their own store.",
            path,
            both.sum(),
        )
    total[DONE][both & (ours < theirs)] = new[DONE][both & (ours > theirs)] = 0


def _add_new_runs(layout: Layout, total: Arrays, new: Arrays) -> int:
    """Each run is taken whole from one store. Returns how many that both have differ.

    Where they agree, the run gains the observables that only the new store has.
    """
    ours, theirs = total[DONE] > 0, new[DONE] > 0
    markers = {name: variable.marker or name for name, variable in layout.variables.items()}
    lacking = {marker: total[marker] == 0 for marker in layout.markers}

    def unmeasured(name: str) -> np.ndarray:
        """Only a table that names its aligners records their calibration."""
        return (markers[name] == DONE) & (np.isnan(total[name]) | np.isnan(new[name]))

    same = np.all(
        [
            _close(total[name], new[name]) | lacking[marker] | (new[marker] == 0) | unmeasured(name)
            for name, marker in markers.items()
            if name != "seconds"
        ],
        axis=0,
    )
    for name, values in new.items():
        np.copyto(total[name], values, where=~ours | (same & theirs & lacking[markers[name]]))
    return int((ours & theirs & ~same).sum())


def _add_samples(layout: Layout, total: Arrays, new: Arrays) -> tuple[str, tuple[int, ...]] | None:
    """Sums cannot be taken apart, so of two ledgers that overlap the fuller is kept."""
    for index in np.ndindex(total["ledger"].shape):
        ours, theirs = (Ledger.parse(str(it["ledger"][index])) for it in (total, new))
        if ours.ranges == theirs.ranges:
            means = [it.tally.estimate(LOG_L)[0] for it in (ours, theirs)]
            if not _close(*means):
                return "kl", index
        fuller = max(ours, theirs, key=lambda it: it.tally.samples)
        total["ledger"][index] = str(fuller if ours.overlaps(theirs) else ours + theirs)
    better = new["samples"] > total["samples"]
    for name in total.keys() - {"ledger"}:
        total[name][better] = new[name][better]
    return None
