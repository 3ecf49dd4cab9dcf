"""The single runs behind a report's means, and their form in the page; see assets/runs.js."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd
import xarray as xr

from .packing import pack_numbers

MOST_NUMBERS = 1_000_000  # of one group, in the page. They take about as much room as plotly does


class Failure(NamedTuple):
    run: str
    error: str


class Runs(NamedTuple):
    status: xr.DataArray  # 0 where nobody asked for a run; else 1 done, 2 missing or 3 failed
    observables: xr.Dataset  # the overlap is first
    command: Sequence[str]  # the words that replay any of them, before those that say which; or none
    table: pd.DataFrame | None  # a row for each, unless they are too many
    why_no_table: str

    def shown(self) -> Iterator[tuple[str, xr.DataArray]]:
        """Yield as many observables as the page has room for."""
        room = MOST_NUMBERS
        for name, values in self.observables.data_vars.items():
            if (room := room - values.size) < 0:
                return
            yield str(name), values


def for_the_page(groups: Mapping[str, tuple[str, Runs]]) -> tuple[dict[str, Any], dict[str, str]]:
    """From each group's title and runs, return its description and the packed arrays that this names."""
    described, packed = {}, dict[str, str]()

    def pack(values: xr.DataArray) -> dict[str, Any]:
        packed[key := f"runs-{len(packed)}"] = pack_numbers(values.values.astype("f4").view("i4"))
        return {"packed": key, "axes": values.dims}

    for name, (title, runs) in groups.items():
        if observables := [{"name": key, **pack(values)} for key, values in runs.shown()]:
            described[name] = {
                "title": title,
                "command": runs.command,
                "axes": [(axis, runs.status[axis].values.tolist()) for axis in runs.status.dims],
                "status": pack(runs.status),
                "observables": observables,
            }
    return described, packed
