"""The commands that work on one pair of graphs."""

import logging
import os
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from ..ensembles import correlated_er
from ..errors import InputError, WorkError
from ..inputs.files import edge_list_text, read_graph
from ..inputs.knowledge import true_pairs
from ..inputs.labelled import LabelledGraph
from ..inputs.pair_files import PairFile, cell
from ..outputs import refuse_input_as_output
from ..pairs.aligning import align as align_graphs
from ..pairs.result import Alignment

log = logging.getLogger("treealign")


def align(options: Namespace) -> None:
    if options.out:
        _check_output(
            Path(options.out),
            [getattr(options, it) for it in ("a", "b", "seeds", "forbidden", "prior", "truth")],
        )
    a, b = _read_graphs(options)
    known: dict[str, Any] = {
        name: PairFile(path, options.encoding, options.comments)
        for name in ("seeds", "forbidden", "prior", "truth")
        if (path := getattr(options, name))
    }
    truth = true_pairs(known.pop("truth"), a, b).tolist() if options.truth else []
    chosen = {name: getattr(options, name) for name in ("method", "lam", "s", "depth", "seed", "threads")}
    result = align_graphs(a, b, weights=bool(options.weights), progress=True, **known, **chosen)

    rows = (
        f"{cell(it)},{cell(result.mapping.get(it))},{result.probability.get(it, 0):.4g}\n" for it in a.labels
    )
    _write(options.out and Path(options.out), "a,b,probability\n" + "".join(rows))
    _summarise(result, a, b, truth)


def _read_graphs(options: Namespace) -> list[LabelledGraph]:
    formats = options.format.split(",")
    if len(formats) > 2:
        raise InputError("--format: give one name for both graphs, or two with a comma between them")
    names = ("weights", "delimiter", "encoding", "header", "skip", "columns", "comments")
    common = {name: getattr(options, name) for name in names}
    return [
        read_graph(options.a, format=formats[0], **common),
        read_graph(options.b, format=formats[-1], **common),
    ]


def _summarise(result: Alignment, a: LabelledGraph, b: LabelledGraph, truth: list[list[int]]) -> None:
    log.info("matched vertices: %d (A has %d, B has %d)", len(result.mapping), a.graph.n, b.graph.n)
    log.info(
        "matched edges: %d (A has %d, B has %d)", result.matched_edges, len(a.graph.edges), len(b.graph.edges)
    )
    log.info(
        "parameters: %s", ", ".join(f"{name} = {value:.3g}" for name, value in result.parameters.items())
    )
    log.info("mean probability: %.3f", sum(result.probability.values()) / max(len(result.probability), 1))
    if truth:
        right = sum(result.mapping.get(a.labels[i]) == b.labels[j] for i, j in truth)
        log.info("accuracy: %.3f (%d of %d)", right / len(truth), right, len(truth))
    if not result.significant:
        log.warning("Warning: this matching is not significant. Unrelated graphs would match about as well.")


def _check_output(out: Path, inputs: list[str | None]) -> None:
    """Before the work, not after it."""
    if out.is_dir() or not os.access(out if out.exists() else out.parent, os.W_OK) or not out.parent.is_dir():
        raise InputError(f"cannot write a file at {out}; choose an --out in a folder that exists")
    refuse_input_as_output(out, inputs)


def _write(path: Path | None, text: str) -> None:
    """A file is replaced whole or not at all."""
    if not path:
        sys.stdout.buffer.write(text.encode())
        sys.stdout.flush()
    elif path.exists() and not path.is_file():  # a device or a pipe
        path.write_bytes(text.encode())
    else:
        partial = path.resolve().with_name(f".{path.name}.partial")
        try:
            partial.write_bytes(text.encode())
            partial.replace(path.resolve())
        except OSError as error:
            partial.unlink(missing_ok=True)
            raise WorkError(f"cannot write {path}: {error.strerror}; choose another --out") from None


def generate(options: Namespace) -> None:
    pair, folder = correlated_er(options.n, options.lam, options.s, options.seed), Path(options.out)
    truth = "a,b\n" + "".join(f"{i},{j}\n" for i, j in enumerate(pair.truth.tolist()))
    files = {"a.txt": edge_list_text(pair.a), "b.txt": edge_list_text(pair.b), "truth.csv": truth}
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}; choose another --out") from None
    for name, text in files.items():
        if (folder / name).exists() and (folder / name).read_bytes() != text.encode():
            raise InputError(f"{folder / name} exists and differs; remove it, or choose another --out")
    for name, text in files.items():
        _write(folder / name, text)
    log.info("Wrote %s in %s", ", ".join(files), folder)
