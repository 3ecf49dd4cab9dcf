"""The single runs of a group: how many it lacks, which failed, and what each gave."""

import os
import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from treealign_dashboards.runs import Failure, Runs

from ..analysis.counting import selected, status_of
from ..analysis.means import best_depth
from ..store.completeness import STATUS, History, Status, failures_in, status_of_runs
from ..store.locations import Location
from ..store.revisions import REVISION

MOST_ROWS = 200_000  # of the table of runs, which then takes seconds to write, and tens of megabytes


def shortfall_of(table: str, data: xr.Dataset, store: str) -> str:
    """Say in a sentence what a group lacks of all that was asked for. It is empty if nothing is lacking."""
    counts = _counts(data)
    if not (missing := counts[Status.MISSING]) + (failed := counts[Status.FAILED]):
        return ""
    done, unit = counts[Status.DONE], "points" if table == "tree" else "runs"
    parts = [f"{done:,} of {done + missing + failed:,} {unit} done"]
    parts += [f"{missing:,} missing"] if missing else []
    parts += [f"{failed:,} failed" + " (counted as overlap 0)" * (table != "tree")] if failed else []
    return f"[{table}]{f' of {store}' if store else ''} is incomplete: {', '.join(parts)}."


def _counts(data: xr.Dataset) -> np.ndarray:
    """Count the runs of each status."""
    return np.sum(
        [np.bincount(part.values.ravel(), minlength=len(Status)) for part in status_of_runs(data)], 0
    )


def failures_of(table: str, data: xr.Dataset, history: History, store: str) -> Iterator[Failure]:
    for failure in failures_in(table, data, history):
        place = " ".join(f"{name}={value}" for name, value in failure["parameters"].items())
        yield Failure(f"{store} [{table}] {place}".strip(), failure["error"])


def runs_of(table: str, data: xr.Dataset, store: Location) -> Runs:
    observables = [
        str(name)
        for name, values in data.data_vars.items()
        if (values.dtype.kind == "f" or name == REVISION) and "threshold" not in values.dims
    ]
    observables.sort(key=lambda name: name != "overlap")
    count = int(_counts(data)[Status.DONE :].sum())
    return Runs(
        status_of(data, data.overlap),
        data[observables],
        ["treealign", "replay", _address(store), "--table", table] if table != "ceiling" else [],
        _table(data, observables) if count <= MOST_ROWS else None,
        f"it would have {count:,} rows, over {MOST_ROWS:,}. In Python, "
        f'treealign.open_results(STORE)["{table}"].to_dataset().to_dataframe() has them all',
    )


def _address(store: Location) -> str:
    """Return the store as it was typed. A report may be published, so a URL loses its password and query."""
    text = os.fspath(store)
    return re.sub(r"(?<=://)[^/@]*@|\?.*", "", text) if "://" in text else re.sub("^-", "./-", text)


def _table(data: xr.Dataset, observables: list[str]) -> pd.DataFrame:
    """An axis that a run's aligner ignores is left blank. A run with depths is given at its point's best."""
    axes, values = [str(axis) for axis in data.overlap.dims if axis != "d"], data[observables]
    if "d" in data.dims:
        depth = best_depth(selected(data, "overlap")).depth.fillna(data.d[-1].item()).astype(int)
        values = values.sel(d=depth).reset_coords("d")[["d", *observables]]
    frames = []
    for status in status_of_runs(data):
        index = np.nonzero(status.values)
        rows = {
            axis: xr.DataArray(status[axis].values[k], dims="run")
            for axis, k in zip(status.dims, index, strict=True)
        }
        words = np.array([code.name.lower() for code in Status])[status.values[index]]
        own = {"aligner": status.aligner.item()} if "aligner" in axes else {}
        chosen = values.sel({axis: data[axis].values[0] for axis in axes} | own | rows)
        columns = {axis: row.values.astype(object) for axis, row in rows.items()} | own | {STATUS: words}
        frames.append(pd.DataFrame(columns | {name: chosen[name].values for name in chosen.data_vars}))
    table = pd.concat(frames).reindex(columns=[*axes, STATUS, *map(str, values.data_vars)])
    return table.rename(columns={"status": "model_status", STATUS: "status"})
