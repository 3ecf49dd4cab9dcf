"""Keep new runs like those that a store already has."""

import logging
from dataclasses import replace

import xarray as xr

from ..errors import InputError, option
from ..store.aligners import KNOWN, arguments_of, by_aligner, has_known_pairs, on_axes
from ..store.layout import DONE, Layout
from .observables import marker_of, observables_in
from .request import Request

log = logging.getLogger("treealign")


def told_as_before(request: Request, stored: xr.Dataset) -> Request:
    """An aligner whose stored runs were not told the model's axes, or the known pairs, goes on without."""
    before, given = arguments_of(stored).given, dict(request.arguments.given)
    for aligner, runs in by_aligner(stored[[DONE]]):
        new = {*given.get(aligner, ())} - {*before.get(aligner, ())}
        new -= set() if has_known_pairs(stored.coords) else {KNOWN}
        if new and new.isdisjoint((*request.arguments.parameters, "effort")) and runs[DONE].any():
            given[aligner] = tuple(name for name in given[aligner] if name not in new)
            log.warning(
                "[matching] %s is not told %s, since the runs in this store were not; use a new store.",
                aligner,
                ", ".join(sorted(new)).replace(KNOWN, "the known pairs"),
            )
    return replace(request, arguments=replace(request.arguments, given=given))


def observed_as_before(request: Request, layout: Layout, stored: xr.Dataset) -> Request:
    """An observable whose stored values were made without the model's axes goes on with its own defaults."""
    attachments = dict(request.attachments)
    for name, it in observables_in(request.attachments).items():
        if it.told and layout.code.get(name) == it.digest and stored[marker_of(name)].any():
            attachments[name] = replace(it, told=())
            log.warning(
                "[%s] %s is not told %s, since its values in this store were not; give it another name.",
                request.table,
                name,
                ", ".join(it.told),
            )
    return replace(request, attachments=attachments)


def check_observables(request: Request, stored: xr.Dataset, older: xr.DataArray) -> None:
    """A run's observables must come from the same revision of the method as the rest of it."""
    cells = {**request.axes, "seed": request.seeds}
    asked = {marker_of(name) for name in observables_in(request.attachments)}
    held = {str(name) for name in stored if str(name).endswith("_done")} - {DONE}

    def any_older(among: xr.DataArray) -> bool:
        chosen = xr.Dataset({"older": (older & among).astype(int)}, attrs=stored.attrs)
        return bool(on_axes(chosen, request.model, cells).older.any())

    if request.recompute:
        if left := [
            marker.removesuffix("_done") for marker in sorted(held - asked) if any_older(stored[marker] > 0)
        ]:
            raise InputError(
                f"{option('recompute', True)} would leave {', '.join(left)} stale; "
                f"list it under `observables`"
            )
    elif any(any_older(stored[marker] == 0 if marker in held else older) for marker in asked):
        raise InputError(
            "a new observable needs its runs done again, and some are by an older revision of the method; "
            f"add {option('recompute', True)} to replace them, or use another store"
        )
