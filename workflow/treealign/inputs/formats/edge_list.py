"""Edge lists: a table with two columns of labels."""

import re
from typing import Any

import numpy as np

from treealign_kernels.arrays import Ints, distinct

from ...errors import InputError
from .. import edge_columns
from ..labelled import LabelledGraph, Wanted, from_edges
from ..notices import excerpt, notify
from ..packed import factorized, strings
from ..source import Source
from ..tables.columns import Origin, are_matrix_cells, label_columns
from ..tables.evidence import Column, shared_count
from ..tables.headers import Body, body_of
from ..tables.row_checks import RowChecks
from ..tables.splitting import NUMBER
from ..tables.table import Table, column
from ..tables.values import numbers_of, value_columns
from .count_line import below_count_line, counted_labels
from .edge_index import doubt_two_lines

KONECT = re.compile(r"%\s*(sym|asym|bip)\b")  # the first line of that collection's files
TOTALS = ("total", "totals", "sum", "grand total")
LEAST_ROWS_FOR_HEADER = 5  # with fewer, an edge that stands apart is nothing unusual


def read_edge_list(source: Source, wanted: Wanted, guessed: bool = False) -> LabelledGraph:
    """Unless the format was `guessed`, every row is an edge."""
    table = source.table
    rows, declared = below_count_line(table)
    body = body_of(table, rows)
    if not body.rows:
        return from_edges(table.name, [], [], wanted)
    columns = _columns(body)
    ends = _ends(table, body, columns)
    weight, kind = value_columns(table.name, columns, ends, wanted)
    presence = _presence_column(columns, ends) if guessed and not wanted.types else None
    needed = list(dict.fromkeys(k for k in (*ends, weight, kind, presence) if k is not None))
    checks = RowChecks(table, body, ends)
    lines, found = table.columns(needed, body.rows[0].line, body.width, checks.inspect, pack=True)
    if (again := _repeated_header(body, ends, found)).any():
        notify(
            f"{table.name}, line {lines[again][0]}: skipped the header, which is there {again.sum()} more "
            "time(s)"
        )
        lines, found = lines[~again], [it[~again] for it in found]
    cells = dict(zip(needed, found, strict=True))

    konect = next((it[1] for line in table.preamble[:1] if (it := KONECT.match(line))), "")
    labels, pairs = _vertices(table.name, cells[ends[0]], cells[ends[1]], declared, konect == "bip")
    edges: Any = slice(None) if pairs.min(initial=0) >= 0 else np.flatnonzero(pairs.min(axis=1) >= 0)
    checks.check_lone_labels(lambda: (labels[k] for k in distinct(pairs[edges].ravel()).tolist()))
    if presence is not None and all(map(NUMBER.fullmatch, factorized(cells[presence][edges])[1])):
        values = numbers_of(cells[presence][edges], table.name, lines[edges], "say --format edgelist")
        cure = "to keep them, say --format edgelist"
        present = edge_columns.present_rows(table.name, len(labels), pairs[edges], values, cure)
        edges = np.arange(len(pairs))[edges][present]
    weights = None
    if weight is not None:
        weights = numbers_of(cells[weight][edges], table.name, lines[edges], "drop --weights")
    graph = from_edges(
        table.name,
        labels,
        pairs[edges],
        wanted,
        weights=weights,
        types=None if kind is None else cells[kind][edges],
        directed={"sym": False, "asym": True}.get(konect),
    )
    edge_columns.doubt_labels(table.name, labels, pairs[edges])
    if not table.dialect.columns:
        edge_columns.doubt_columns(table.name, graph, pairs[edges], body.width > 2)
        _doubt_other_columns(table.name, body, columns, ends, needed)
        if guessed and not body.names and weight is None and kind is None:
            doubt_two_lines(table.name, [row.fields for row in body.rows[:3]])
    if (last := body.rows[-1]).fields[0].casefold() in TOTALS and columns[0].counts[last.fields[0]] == 1:
        notify(
            f"{table.name}, line {last.line}: {excerpt(last.text)} is read as data; if it is a sum, remove it"
        )
    if table.dialect.header is None and (body.commented or not body.names):
        _doubt_first_row(table, body, graph, pairs[0])
    return graph


def _columns(body: Body) -> list[Column]:
    full = [row for row in body.rows if len(row.fields) > 1]
    names = body.names + [""] * (body.width - len(body.names))
    return [Column(name, column(full, k), k) for k, name in enumerate(names)]


def _ends(table: Table, body: Body, columns: list[Column]) -> tuple[int, int]:
    if chosen := table.dialect.columns:
        if min(chosen) < 1 or max(chosen) > len(columns) or len(set(chosen)) != 2:
            raise InputError(
                f"--columns: {table.name} has columns 1 to {len(columns)}; choose two different ones"
            )
        return chosen[0] - 1, chosen[1] - 1
    origin = Origin(
        table.name,
        sampled=not table.complete,
        prose=body.commented and table.delimiter == " ",
        spaced=table.delimiter == " ",
        line=body.rows[0].line,
    )
    ends = label_columns(origin, columns)
    cornered = len(columns) > 2 and not body.rows[0].fields[0]
    if are_matrix_cells(columns, (1, 2) if cornered and ends == (0, 1) else ends):
        raise InputError(
            f"{table.name} looks like a matrix with more than labels beside it; leave one row of labels "
            "above and one column of them in front, or give --columns if it lists edges"
        )
    return ends


def _repeated_header(body: Body, ends: tuple[int, int], found: list[Any]) -> Any:
    """The rows whose two labels are the names of their columns."""
    again = np.full(len(found[0]), not body.commented and max(ends) < len(body.names))
    for k, cells in zip(ends, found, strict=False) if again.any() else ():
        name = body.names[k]
        again &= (cells == (name.encode() if cells.dtype.kind == "S" else name)) & (not name.isdigit())
    return again


def _presence_column(columns: list[Column], ends: tuple[int, int]) -> int | None:
    """The only column after the labels, if it has zeros that may mean: no edge."""
    last = len(columns) - 1
    return last if last == max(ends) + 1 and columns[last].zero_share >= edge_columns.LEAST_ZEROS else None


def _vertices(name: str, first: Any, second: Any, declared: int, two_sided: bool) -> tuple[list[str], Ints]:
    if two_sided:
        notify(f"{name} numbers its two sides separately, so its labels are like left:1 and right:1")
        first, second = (
            np.where(it == "", it, side + it)
            for side, it in (("left:", strings(first)), ("right:", strings(second)))
        )
    found = edge_columns.with_whole_numbers(name, edge_columns.numbered(first, second))
    if declared:
        found.labels.extend(counted_labels(found.labels, declared))
    return edge_columns.in_order_of_size(found)


def _doubt_other_columns(
    name: str, body: Body, columns: list[Column], ends: tuple[int, int], used: list[int]
) -> None:
    cure = "if each line lists a vertex and its neighbours, say --format adjlist"
    widths = {len(row.fields) for row in body.rows} - {1}
    if not body.names and len(widths) > 2 and max(widths) == body.width:  # a longer row has been told of
        notify(
            f"{name}: its lines have {min(widths)} to {max(widths)} fields, of which two are labels; {cure}"
        )
        return
    for k, other in enumerate(columns):
        if k not in used and not other.numeric and not other.name:
            shared = max(shared_count(other, columns[end]) for end in ends)
            if 2 * shared > len(other.counts):
                notify(f"{name}: column {k + 1} holds labels too, but is not used; {cure}")
                return


def _doubt_first_row(table: Table, body: Body, graph: LabelledGraph, first: Ints) -> None:
    """A header that was not recognised becomes an edge that touches no other."""
    row, degrees = body.rows[0], graph.graph.degrees
    if (
        first.min() < 0
        or degrees[first].max() != 1
        or any(NUMBER.fullmatch(str(graph.labels[k])) for k in first)
    ):
        return
    apart = int((degrees[graph.graph.edges].max(axis=1) == 1).sum())
    if len(body.rows) > (LEAST_ROWS_FOR_HEADER if apart == 1 else edge_columns.ENOUGH_ROWS):
        notify(
            f"{table.name}, line {row.line}: {excerpt(row.text)} is read as data; if it is a header, say "
            "--header"
        )
