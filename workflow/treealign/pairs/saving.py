"""Save and load a result as a zip archive of one JSON text and some numpy arrays. See docs/checking.md."""

import io
import json
import zipfile
import zlib
from collections.abc import Hashable
from dataclasses import asdict
from pathlib import Path
from typing import Any, get_args

import numpy as np
import pandas as pd

from treealign_kernels.graph.graph import Arcs, Graph
from treealign_kernels.matching.method import REVISION, Basis, Beliefs, Verdict

from ..errors import InputError, by_caller, option
from ..inputs.labelled import LabelledGraph, Property
from ..limits import check_memory
from ..outputs import check_output_file, write_whole
from .record import Outcome, Record
from .tabulating import tables_of

FORMAT = 2  # every earlier one is still read. Format 1 has no verdict, basis or uncut matching
TEXT = "treealign-result.json"
PLAIN_FIELDS = ("types", "attributes", "score", "partnered", "trace", "transform", "options")
ARRAY_FIELDS = (
    "partners",
    "chances",
    "seeds",
    "contradicted",
    "forbidden",
    "before",
    "uncut_partners",
    "uncut_chances",
)
UNPACKED = 10  # times the size of the archive's contents, in memory: JSON becomes Python objects


def save(path: Path, outcome: Outcome) -> None:
    record = outcome.record
    check_output_file(path, record.files, "--save")
    text: dict[str, Any] = {"format": FORMAT, "revision": REVISION, **outcome._asdict()}
    text["record"] = {name: getattr(record, name) for name in PLAIN_FIELDS}
    text |= {"rivals": [score for _, score in record.rivals], "terms": list(record.terms)}
    text |= {"verdict": record.verdict and asdict(record.verdict), "basis": record.basis}
    arrays = {name: getattr(record, name) for name in ARRAY_FIELDS}
    arrays |= {f"belief_{name}": values for name, values in record.beliefs._asdict().items()}
    arrays |= {f"rival_{k}": partner for k, (partner, _) in enumerate(record.rivals)}
    arrays |= {f"term_{k}": values for k, values in enumerate(record.terms.values())}
    for side, given, table, file in zip(
        "ab", record[:2], tables_of(record[:2], record.tables), record.files, strict=False
    ):
        graph, arcs = given.graph, given.arcs
        text[side] = {
            "file": file and file.name,
            "labels": [_plain_label(label) for label in given.labels],
            "type_names": arcs.type_names,
            "directed": arcs.directed,
            "rdf": given.rdf,
            "properties": given.properties,
            "attributes": {
                str(name): column.astype(object).where(column.notna(), None).tolist()
                for name, column in table.select_dtypes(
                    exclude="number" if table.shape[1] > WIDE else "complex"
                ).items()
            },
        }
        parts = {
            "edges": graph.edges,
            "edge_weights": graph.weights,
            "arcs": arcs.ends,
            "arc_types": arcs.types,
            "arc_weights": arcs.weights,
            "sides": given.sides,
        }
        arrays |= {f"{side}_{name}": values for name, values in parts.items()}
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(TEXT, json.dumps(text, default=_plain_value))
        for name, values in arrays.items():
            if values is not None:
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    np.save(
                        member,
                        values.astype(np.int32) if values.dtype.kind == "i" else values,
                        allow_pickle=False,
                    )
    write_whole(path, content.getvalue(), "--save")


WIDE = 32  # columns. The numbers of a wider table are a vector, which nobody wants shown


def _plain_label(label: Hashable) -> Any:
    if type(label) in (str, int):
        return label
    if isinstance(label, tuple):
        return [_plain_label(part) for part in label]
    if isinstance(
        plain := label.item() if isinstance(label, np.generic) else label, str | int | float | None
    ):
        return plain
    raise InputError(
        f"cannot save the label {label!r}; relabel the graph with text, numbers or tuples of them"
    )


def _plain_value(value: Any) -> Any:
    return value.item() if isinstance(value, np.number | np.bool_) else str(value)


def load(path: Path) -> Outcome:
    try:
        with zipfile.ZipFile(path) as archive:
            check_memory(
                UNPACKED * sum(member.file_size for member in archive.infolist()), "use a larger machine"
            )
            text = json.loads(archive.read(TEXT))
            if text["format"] > FORMAT:
                raise InputError(
                    f"{path} has format {text['format']}, and this version reads up to {FORMAT}; upgrade "
                    "treealign"
                )
            arrays = {
                name.removesuffix(".npy"): _array(archive.read(name))
                for name in archive.namelist()
                if name != TEXT
            }
        record = _record(text, arrays)
        _check(record)
        _check(record.uncut())
        return Outcome(
            record, bool(text["significant"]), int(text["matched_edges"]), dict(text["parameters"])
        )
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}; check the path") from None
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        LookupError,
        TypeError,
        ValueError,
        AttributeError,
        RuntimeError,
        MemoryError,
    ):
        raise InputError(
            f"{path} is not a saved result, or is damaged; give the file that "
            f"{by_caller('--save', 'Alignment.save')} wrote. Pairs from a CSV go in {option('seeds')}"
        ) from None


def _array(content: bytes) -> np.ndarray:
    values = np.load(io.BytesIO(content), allow_pickle=False)
    return values.astype(np.int64) if values.dtype.kind == "i" else values


def _label(plain: Any) -> Hashable:
    return tuple(map(_label, plain)) if isinstance(plain, list) else plain


def _verdict(plain: dict[str, Any]) -> Verdict:
    null_runs = tuple(map(float, plain["null_runs"]))
    return Verdict(bool(plain["significant"]), float(plain["statistic"]), null_runs, str(plain["reason"]))


def _record(text: dict[str, Any], arrays: dict[str, Any]) -> Record:
    graphs = []
    for side in "ab":
        own, labels = text[side], list(map(_label, text[side]["labels"]))
        graph = Graph(len(labels), arrays[f"{side}_edges"], arrays.get(f"{side}_edge_weights"))
        arcs = Arcs(
            arrays[f"{side}_arcs"],
            arrays.get(f"{side}_arc_types"),
            own["type_names"],
            arrays.get(f"{side}_arc_weights"),
            own["directed"],
        )
        sides, properties = arrays.get(f"{side}_sides"), [Property(*it) for it in own.get("properties", ())]
        graphs.append(LabelledGraph(labels, graph, arcs, rdf=own["rdf"], sides=sides, properties=properties))
    plain = {name: text["record"][name] for name in PLAIN_FIELDS}
    plain["types"] = {name: tuple(landing) for name, landing in plain["types"].items()}
    rows, cols, values = (arrays[f"belief_{name}"] for name in Beliefs._fields)
    numbers: dict[str, Any] = {name: arrays.get(name) for name in ARRAY_FIELDS}
    return Record(
        graphs[0],
        graphs[1],
        files=tuple(text[side]["file"] and Path(text[side]["file"]) for side in "ab"),
        rivals=[(arrays[f"rival_{k}"], score) for k, score in enumerate(text["rivals"])],
        beliefs=Beliefs(rows.astype(np.int32), cols.astype(np.int32), values.astype(np.float32)),
        terms={name: arrays[f"term_{k}"] for k, name in enumerate(text["terms"])},
        tables=[
            pd.DataFrame(text[side]["attributes"], pd.RangeIndex(given.graph.n))
            for side, given in zip("ab", graphs, strict=True)
        ],
        verdict=_verdict(text["verdict"]) if text.get("verdict") else None,
        basis=text.get("basis"),
        **plain,
        **numbers,
    )


def _check(record: Record) -> None:
    """Raise ValueError if a loaded number or shape is out of range, since the kernels take them on trust."""
    n_a, n_b = record.a.graph.n, record.b.graph.n
    matchings = [
        *record.partners.T,
        *(partner for partner, _ in record.rivals),
        *([] if record.before is None else [record.before]),
    ]
    pairs = np.vstack(
        (record.seeds, record.contradicted, record.forbidden, np.column_stack(record.beliefs[:2]))
    )
    ranges = [(pairs[:, 0], 0, n_a), (pairs[:, 1], 0, n_b), *((partner, -1, n_b) for partner in matchings)]
    ranges += [
        (ends, 0, given.graph.n) for given in record[:2] for ends in (given.graph.edges, given.arcs.ends)
    ]
    chances = np.append(record.chances, record.beliefs.values).astype(float)
    if not (
        all(
            values.dtype.kind == "i" and ((values >= least) & (values < stop)).all()
            for values, least, stop in ranges
        )
        and all(values.shape == (n_a,) for values in (*matchings, *record.terms.values()))
        and record.basis in (None, *get_args(Basis))
        and record.chances.shape == record.partners.shape
        and record.beliefs.values.shape == record.beliefs.rows.shape
        and ((chances >= 0) & (chances <= 1 + 1e-4)).all()
        and all(
            len(given.index) == given.graph.n and given.graph.edges.shape[1:] == (2,) for given in record[:2]
        )
    ):
        raise ValueError("out of range")
