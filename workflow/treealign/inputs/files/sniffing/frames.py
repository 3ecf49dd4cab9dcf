"""DataFrames, whether in memory or in Parquet: of edges, or an adjacency matrix with labels."""

import pandas as pd

from ....errors import InputError
from ... import vocabulary
from ...labelled.graph import Wanted
from ...labelled.matrices import WIDEST_PLAIN_LIST, are_counters, may_be_edges, respelt, two_kinds_cure
from ..source.sheets import has_labelled_index
from ..spec import ReadSpec
from ..tables.frames import flattened
from ..tables.table import SAMPLE_LINES
from .columns import columns_of_frame, shared_count
from .edges import chosen_ends
from .ends import Origin, are_matrix_cells, label_columns
from .kinds import ends_unless_records, may_head_records, names_ends, suggest_two_sides
from .values import presence_role, value_roles


def sniff_frame(
    name: str, frame: pd.DataFrame, wanted: Wanted, cure: str, chosen: tuple[int, int] | None = None
) -> ReadSpec:
    """Its format is parquet. With the style `index`, the levels of the index count as the first columns."""
    if frame.size and not chosen and wanted.bipartite:
        if style := _two_sided_matrix(frame):
            return ReadSpec("parquet", roles={"label": 0}, style=style)
    elif frame.size and not chosen:
        moved = frame.iloc[:, 1:].set_axis(frame.iloc[:, 0])
        for labels in ("index", "column") if frame.columns[0] in frame.index else ("column", "index"):
            if _is_matrix(moved if labels == "column" else frame, moved=labels == "column"):
                return ReadSpec("parquet", roles={"label": 0}, style=labels)
    indexed = has_labelled_index(frame) and (bool(chosen) or _index_has_an_end(frame))
    frame = flattened(frame) if indexed else frame
    if frame.shape[1] < 2 or frame.empty:
        raise InputError(f"{name} has {len(frame)} rows and {frame.shape[1]} column(s); give two columns")
    columns = columns_of_frame(frame)
    origin = Origin(name, len(frame) >= SAMPLE_LINES, cure, two_kinds=bool(wanted.bipartite))
    if chosen:
        ends = chosen_ends(name, chosen, len(columns))
    elif not wanted.bipartite and may_head_records([column.name for column in columns]):
        ends = ends_unless_records(name, columns, lambda: label_columns(origin, columns), cure)
    else:
        ends = label_columns(origin, columns)
    if not chosen and are_matrix_cells(columns, ends):
        fault = "its index and its columns have no labels in common"
        raise InputError(f"{name} looks like a matrix, but {fault}; name both{two_kinds_cure(wanted)}")
    suggest_two_sides(name, columns[ends[0]], columns[ends[1]], wanted)
    roles = {"tail": ends[0], "head": ends[1]} | value_roles(name, columns, ends, wanted)
    roles |= presence_role(columns, ends, wanted)
    return ReadSpec("parquet", names=list(map(str, frame.columns)), roles=roles, style="index" * indexed)


def _two_sided_matrix(frame: pd.DataFrame) -> str:
    """Say whether the labels of the rows are in the index or in a column. It is empty for a list of edges."""
    numeric = list(map(pd.api.types.is_numeric_dtype, frame.dtypes))
    names, first = list(map(str, frame.columns)), frame.iloc[:, 0]
    if not all(numeric[1:]) or frame.index.nlevels > 1 or names_ends(names) or len(names) < 2:
        return ""
    values = frame.iloc[:SAMPLE_LINES, 1 - numeric[0] :].to_numpy(float, na_value=0)
    if has_labelled_index(frame):
        ends = names_ends([str(frame.index.name), *names])
        return "index" if numeric[0] and frame.index.is_unique and not ends else ""
    if not numeric[0]:
        return "column" if first.is_unique and len(names) > 3 else ""
    headed = vocabulary.names_ids(names[0]) or vocabulary.ROW_NUMBER.fullmatch(names[0])
    if headed and first.is_unique and len(names) > 2:
        return "" if may_be_edges(values[:, 1:]) or len(names) == 3 else "column"
    return "" if may_be_edges(values) else "index"


def _index_has_an_end(frame: pd.DataFrame) -> bool:
    """As `groupby`, `stack` and `set_index` leave it."""
    if frame.index.nlevels > 1 or frame.shape[1] < 2:
        return not vocabulary.source_and_target(list(map(str, frame.columns)))
    index, first, second, *rest = columns = columns_of_frame(flattened(frame))
    if named := vocabulary.paired_names([column.name for column in columns]):
        return all(0 in pair for pair in named)
    shared = max(shared_count(index, other) for other in (first, second, *rest))
    return not index.counter and shared > 2 * shared_count(first, second)


def _is_matrix(frame: pd.DataFrame, moved: bool) -> bool:
    """`moved`: the index was the first column, as it is after `read_csv`."""
    names = list(map(str, frame.columns))
    if len(names) < 2 or not all(map(pd.api.types.is_numeric_dtype, frame.dtypes)):
        return False
    if len(frame) > SAMPLE_LINES > len(names) or not all(map(pd.api.types.is_hashable, frame.index)):
        return False
    rows, columns = frame.index.tolist(), frame.columns.tolist()
    both = len(set(rows).intersection(respelt(rows, columns)))
    if both == len(rows) == len(columns):
        return True
    if vocabulary.plainly_names(names):
        return False
    if len(rows) == len(columns) and not moved and (are_counters(rows) or are_counters(columns)):
        return True
    if pd.api.types.is_numeric_dtype(frame.index):
        wide = len(columns) > WIDEST_PLAIN_LIST
        return wide and frame.index.is_unique and 2 * both >= max(len(rows), len(columns))
    return both > 1 and 2 * both >= min(len(rows), len(columns))
