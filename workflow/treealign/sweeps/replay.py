"""Make one run of a store again, and write down all that went into it and came out."""

import string
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from treealign_dashboards.pages import captioned
from treealign_dashboards.report import own_files
from treealign_kernels.graph.chance import matched_edges
from treealign_kernels.matching import method

from .. import checks, machine
from ..analysis.counting import selected
from ..analysis.means import best_depth
from ..errors import InputError, WorkError, blaming
from ..experiments.aligners import OURS, named_aligners
from ..experiments.instances import Instance, extras_in, setting
from ..experiments.matching import answer, draw_for
from ..experiments.our_aligners import alignment_of, by_trees, labelled
from ..experiments.own_aligner import Answer
from ..experiments.request import Request
from ..fingerprint import CODE
from ..inputs.files import edge_list_text
from ..outputs import refuse_input_as_output, replacing_own_files
from ..own.extras import RichGraph
from ..pairs.page import write_page
from ..pairs.record import Outcome, Record
from ..store.completeness import History, sweeps_of
from ..store.implied import OUR_METHOD, SETTINGS, implied, model_of
from ..store.layout import DONE, Layout
from ..store.locations import Location, local_path, named_path
from ..store.reading import Contents, read_groups, read_record, readable
from ..store.revisions import revisions
from .plan import Plan
from .spec import load_sweep

MOST_LISTED = 12  # values of an axis, in a message
PAGE = "index.html"


def replay(store: Location, at: Sequence[str], out: Location, table: str | None = None) -> Iterator[str]:
    """Yields what to tell the user. The graphs are written first, so that a run that fails leaves them."""
    folder = local_path(out)
    with readable(store) as path:
        refuse_input_as_output(folder, [path])
        if own_files(folder):
            raise InputError(f"{folder} holds a report, whose {PAGE} would be lost; choose another --out")
        history, groups, typed = read_record(path)["history"], read_groups(path), _typed(at)
        table = _table(groups, table, typed)
        layout, runs = groups[table].layout, groups[table].results(table, history)
        cell = _cell(layout, runs, typed)
        request = _request(path, table, history, layout, cell)
    place = " ".join(f"{name}={value}" for name, value in cell.items())
    # The request lists its one aligner, so what the store has as a setting must now be said of the run.
    run = {
        name: layout.model[name] for name in SETTINGS if name in implied(layout.model).keys() & layout.model
    } | cell
    instance = draw_for(request, run)
    _write(folder, dict(_inputs(instance)))
    yield f"[{table}] {place}"

    stored, threads = runs.sel(cell), machine.cores()
    try:
        with blaming():
            found, record = _align(request, instance, run, threads)
    except (InputError, MemoryError) as error:
        raise WorkError(f"{error}. Its graphs are in {folder}") from None
    frame = pd.DataFrame(
        {"a": range(len(found.partner)), "b": found.partner, "probability": found.probability}
    )
    edges, truth = matched_edges(*instance.pair[:2], found.partner), instance.truth[instance.sought, :2]
    outcome = Outcome(record, bool(found.significant), edges, dict(found.parameters))
    with replacing_own_files(folder, lambda _: ()) as draft:
        (draft / "matching.csv").write_bytes(_csv(frame[frame.b >= 0].round(4)).encode())
        write_page(draft / PAGE, outcome, truth, tested=found.significant is not None)
        caption = f"Replayed from {named_path(store).name}: [{table}] {place}"
        (draft / PAGE).write_text(captioned((draft / PAGE).read_text("utf-8"), caption), "utf-8", "replace")
    overlap = (found.partner == instance.pair.truth)[instance.sought].mean()
    yield f"overlap: {overlap:.4f}; {_against_store(stored, overlap, table, history)}"
    yield f"Page: {folder / PAGE}"


def _typed(at: Sequence[str]) -> dict[str, str]:
    """`status` lists a failed run with commas, and that may be pasted."""
    typed = {}
    for word in at:
        name, equals, text = word.removesuffix(",").partition("=")
        if not equals or name in typed:
            raise InputError(f"--at {word}: write NAME=VALUE, and give each name once")
        typed[name] = text
    return typed


def _table(groups: Mapping[str, Contents], asked: str | None, typed: Mapping[str, str]) -> str:
    """Unless told, the first that has the axes that were typed."""
    tables = [name for name in ("matching", "alignment") if name in groups and asked in (None, name)]
    if not tables:
        raise InputError(f"the store has no runs of [{asked or 'matching] or [alignment'}]; check the path")
    return next((name for name in tables if typed.keys() <= groups[name].layout.axes.keys()), tables[0])


def _cell(layout: Layout, runs: xr.Dataset, typed: Mapping[str, str]) -> dict[str, Any]:
    """An axis may be left out if it has one value, or makes no difference to the aligner."""
    with blaming("--at"):
        checks.keys(typed, [name for name in layout.axes if name != "threshold"])
    cell = {name: _value(name, typed[name], layout.axes[name]) for name in layout.axes if name in typed}
    ignored = layout.ignored.get(cell.get("aligner", layout.aligners[0]), [])
    for name in layout.cells:
        if name not in cell and len(layout.axes[name]) > 1 and name not in ignored:
            raise InputError(
                f"--at: say which {name}, as {name}=VALUE; the store has {_listed(layout.axes[name])}"
            )
        cell.setdefault(name, layout.axes[name][0].item())
    if "d" in layout.axes and "d" not in cell:  # the depth at which the report shows this point
        depth = best_depth(
            selected(runs, "overlap").sel({name: cell[name] for name in cell if name != "seed"})
        ).depth
        cell["d"] = int(depth.fillna(layout.axes["d"][-1]))
    return {name: cell[name] for name in layout.axes if name in cell}


def _value(name: str, text: str, values: np.ndarray) -> Any:
    if values.dtype.kind in "if":
        matches = np.isclose(values, pd.to_numeric(text, "coerce"), rtol=1e-11, atol=0)
    else:
        matches = values.astype(str) == (text.capitalize() if values.dtype.kind == "b" else text)
    if not matches.any():
        raise InputError(f"--at {name}={text}: the store has no such value; it has {_listed(values)}")
    return values[matches.argmax()].item()


def _listed(values: np.ndarray) -> str:
    words = list(map(str, values.tolist()))
    return ", ".join(words) if len(words) <= MOST_LISTED else f"{len(words)} from {words[0]} to {words[-1]}"


def _request(
    store: Path, name: str, history: Sequence[Any], layout: Layout, cell: Mapping[str, Any]
) -> Request:
    """For this run alone, from the last sweep that had its aligner. The user's code must be as it was."""
    aligner, use = (setting(key, layout.model, cell) for key in ("aligner", "use"))
    sweeps = [
        run for run in history if name in run["sweep"] and aligner in named_aligners(run["sweep"][name])
    ]
    if not sweeps:
        raise InputError("the store's history has no sweep that made this run; run its sweep on it again")
    typed, taken = sweeps[-1]["sweep"][name], layout.arguments.taken_by(aligner)
    dropped = {
        "stderr",
        "max_seeds",
        "boundary",
        "observables",
        "diagnostics",
        "effort",
        *layout.optional_axes,
    }
    table = {key: value for key, value in typed.items() if key not in dropped} | {"seeds": [cell["seed"]]}
    table |= {key: cell[key] for key in cell if key in table and key != "seed"}
    table |= {key: cell[key] for key in layout.optional_axes if key in ("known", "wrong", *taken)}
    if name == "matching":
        table |= {"aligner": {aligner: named_aligners(typed)[aligner]}, "use": extras_in(use)}
        table |= {"effort": setting("effort", layout.model, cell)} if "effort" in taken else {}
    with blaming("replay needs the sweep's own code and graph, beside its file or in the current folder;"):
        sweep = load_sweep({name: table}, folder=store.resolve() / sweeps[-1].get("folder", ".."))
    return Plan(sweep.requests, store).works[name].request


def _align(
    request: Request, instance: Instance, cell: Mapping[str, Any], threads: int
) -> tuple[Answer, Record]:
    if request.table == "matching" and setting("aligner", request.model, cell) == OUR_METHOD:
        result = alignment_of(instance, setting("effort", request.model, cell), cell["seed"], threads)
        record = result._record
        return Answer(
            record.partners[:, 0], record.chances[:, 0], result.significant, result.parameters
        ), record
    if request.table == "alignment":
        found = by_trees(instance, cell["d"], cell["seed"], threads, seeded=True)
    else:
        found = answer(request, instance, cell, threads, machine.own_memory())
    chances = (found.partner >= 0).astype(float) if found.probability is None else found.probability
    a, b = map(labelled, instance.graphs[:2])
    seeds = instance.known[found.partner[instance.known[:, 0]] == instance.known[:, 1], :2]
    return found, Record(a, b, found.partner[:, None], chances[:, None], seeds, seeds[:0], {}, {})


def _against_store(stored: xr.Dataset, overlap: float, table: str, history: History) -> str:
    if not stored[DONE] or np.isnan(before := stored.overlap.item()):
        return "the store has no result for this run"
    if np.isclose(before, overlap):
        return "the same as in the store"
    if table == "alignment":
        return f"the store has {before:.4f}, where the truth among k ties counts 1/k"
    if (revision := revisions(stored).item()) not in (0, method.REVISION):
        return (
            f"the store has {before:.4f}, by revision {revision} of the method, and this is {method.REVISION}"
        )
    causes = ["another CPU rounds otherwise"]
    if any(sweep.get("code") != CODE for sweep in sweeps_of(table, history)):
        causes.insert(0, "it was made by another version of treealign")
    if (
        setting("aligner", model_of(stored), {str(name): it.item() for name, it in stored.coords.items()})
        not in OURS
    ):
        causes.insert(0, "the aligner draws from more than `rng`")
    return f"the store has {before:.4f}. Perhaps {', or '.join(causes)}"


def _inputs(instance: Instance) -> Iterator[tuple[str, str]]:
    letters = list(string.ascii_lowercase[: len(instance.graphs)])
    for letter, rich in zip(letters, instance.graphs, strict=True):
        yield f"{letter}.txt", edge_list_text(rich.graph)
        if rich.arcs:
            yield f"{letter}-edges.csv", _csv(_edge_table(rich))
        if rich.attributes is not None:
            yield (
                f"{letter}-attributes.csv",
                _csv(rich.attributes.rename_axis("vertex").reset_index(allow_duplicates=True)),
            )
    yield "truth.csv", _csv(pd.DataFrame(instance.truth[instance.truth[:, 1] >= 0], columns=letters))
    if len(instance.known):
        yield "seeds.csv", _csv(pd.DataFrame(instance.known, columns=letters))


def _edge_table(rich: RichGraph) -> pd.DataFrame:
    arcs = rich.arcs
    assert arcs
    table = pd.DataFrame(arcs.ends, columns=["source", "target"])
    if arcs.weights is not None:
        table["weight"] = arcs.weights
    if arcs.types is not None:
        table["type"] = np.array(arcs.type_names, object)[arcs.types]
    return table


def _csv(table: pd.DataFrame) -> str:
    return table.to_csv(index=False, lineterminator="\n")


def _write(folder: Path, files: Mapping[str, str]) -> None:
    """A folder holds one run, so what an earlier replay left there is removed."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}; choose another --out") from None
    patterns = ("[a-z].txt", "[a-z]-edges.csv", "[a-z]-attributes.csv", "seeds.csv", "matching.csv", PAGE)
    earlier = {path.name for pattern in patterns for path in folder.glob(pattern)} - files.keys()
    with replacing_own_files(folder, lambda _: (), later=earlier) as draft:
        for name, text in files.items():
            (draft / name).write_bytes(text.encode(errors="replace"))
    for name in earlier:
        (folder / name).unlink()
