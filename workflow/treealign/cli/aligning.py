"""The commands that align two graphs, or two tables."""

import itertools
import logging
import os
from argparse import Namespace
from pathlib import Path
from typing import Any

from treealign_kernels.arrays import Ints

from .. import interrupts
from ..errors import InputError
from ..inputs.evidence import PairFile, own_tables, true_pairs
from ..inputs.labelled import LabelledGraph
from ..outputs import refuse_input_as_output, replacing_own_files
from ..pairs.aligning import Unfinished
from ..pairs.aligning import align as align_graphs
from ..pairs.record import Record
from ..pairs.result import Alignment, alignment_of
from ..pairs.tabulating import as_csv, as_frame, shown_columns, tables_of
from ..pairs.writing import as_text, format_of
from .compiling import compiling_aside
from .reading import read_graphs, read_tables
from .summary import explain, summarise
from .writing import check_outputs, write

log = logging.getLogger("treealign")
PASSED_ON = (
    *(
        "seed",
        "threads",
        "candidates",
        "effort",
        "position",
        "same",
        "text_model",
        "min_probability",
        "start",
    ),
)
FOR_GRAPHS = ("method", "lam", "s", "depth", "directed", "bipartite", "approximation")
PAIR_FILES = ("seeds", "forbidden", "prior", "similarity")


def align(options: Namespace) -> None:
    _check_outputs(options, options.attributes or [])
    with compiling_aside(options.method == "matching"):
        a, b = read_graphs((options.a, options.b), options)
        chosen: dict[str, Any] = {name: getattr(options, name) for name in FOR_GRAPHS}
        chosen |= {"weights": bool(options.weights), "types": bool(options.types)}
        chosen["attributes"] = False if options.no_attributes else None
        if options.attributes:
            chosen["attributes"] = own = own_tables(
                options.attributes, a, b, encoding=options.encoding, comments=options.comments
            )
            a, b = own[:2]
        typed = {name: value for name in ("weights", "types") if (value := getattr(options, name))}
        typed |= {"repeats": options.repeats} if options.repeats != "mean" else {}
        _align(a, b, chosen, typed, options)


def align_tables(options: Namespace) -> None:
    _check_outputs(options, [])
    with compiling_aside(True):
        own = read_tables(options)
        _align(own.a, own.b, {"attributes": own}, {}, options)


def _check_outputs(options: Namespace, tables: list[str]) -> None:
    inputs = [getattr(options, name) for name in ("a", "b", "truth", *PAIR_FILES)] + tables
    check_outputs(options, ("out", "report"), [*inputs, options.start])
    check_outputs(
        options, ("out", "report", "save"), inputs
    )  # a result may replace the one that it went on from
    if options.rivals:
        for path in Path(options.rivals).glob("rival-*.csv"):
            refuse_input_as_output(
                path, [*inputs, options.start, options.out, options.report, options.save], "--rivals"
            )
        _write_rivals(None, Path(options.rivals))


def _align(
    a: LabelledGraph, b: LabelledGraph, chosen: dict[str, Any], typed: dict[str, Any], options: Namespace
) -> None:
    """`chosen` has the arguments that only one command gives, and `typed` the options used in reading."""
    chosen = chosen | {name: getattr(options, name) for name in PASSED_ON}
    tables = chosen["attributes"][2:4] if chosen["attributes"] else ()
    files: dict[str, Any] = {
        name: PairFile(path, options.encoding, options.comments)
        for name in (*PAIR_FILES, "truth")
        if (path := getattr(options, name))
    }
    truth = true_pairs(files.pop("truth"), a, b) if options.truth else None
    kind = format_of(options.out, options.out_format, a, b)
    if options.show:
        shown_columns(options.show, tables_of((a, b), tables))
    try:
        result = align_graphs(a, b, progress=True, **files, **chosen)
    except Unfinished as stop:
        with interrupts.needed():
            _write_unfinished(stop, options, kind)
        raise
    record = result._record._replace(
        files=(Path(options.a), Path(options.b)), options={**result._record.options, **typed}
    )
    result = alignment_of(record, *result._outcome[1:])
    write(options.out, as_text(record, kind, options.show))
    if options.save:
        log.info("Saved: %s", result.save(options.save))
    summarise(result, truth)
    if options.explain:
        explain(result)
    if options.rivals:
        _write_rivals(record, Path(options.rivals))
    if options.report:
        _write_page(result, options, truth)


def _write_unfinished(stop: Unfinished, options: Namespace, kind: str) -> None:
    """Beside `--out`, under a name that no file has yet."""
    if not options.out or ((out := Path(options.out)).exists() and not out.is_file()):
        return
    names = (f"{out.stem}.unfinished{f'-{k}' * (k > 1)}{out.suffix}" for k in itertools.count(1))
    path = next(path for path in map(out.with_name, names) if not os.path.lexists(path))
    write(path, as_text(stop.so_far()._record, kind, options.show))
    log.warning("The best result so far is in %s. It is unfinished: its probabilities may be too high.", path)


def _write_rivals(record: Record | None, folder: Path) -> None:
    """They replace those of an earlier run. With no record, it only checks that they could."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot make the folder {folder}: {error.strerror}; choose another --rivals"
        ) from None
    earlier = {path.name for path in folder.glob("rival-*.csv")}
    with replacing_own_files(folder, lambda _: (), "choose another --rivals", earlier) as fresh:
        if record is None:
            return
        for k, (partner, _) in enumerate(record.rivals, 1):
            rival = record._replace(partners=partner[:, None], chances=record.chances[:, :1])
            rows = as_frame(rival).drop(columns="probability")[partner >= 0]
            (fresh / f"rival-{k}.csv").write_bytes(as_csv(rows).encode())
            earlier.discard(f"rival-{k}.csv")
    for name in earlier:
        (folder / name).unlink()
    log.info("Rivals: %d in %s", len(record.rivals), folder)


def _write_page(result: Alignment, options: Namespace, truth: Ints | None) -> None:
    from ..pairs.page import write_page

    # The other outputs exist by now, so they are known under any spelling, as on a disk that ignores case.
    record = result._record._replace(
        files=(*result._record.files, *(Path(path) for path in (options.out, options.save) if path))
    )
    write_page(Path(options.report), result._outcome._replace(record=record), truth)
    log.info("Report: %s", options.report)
