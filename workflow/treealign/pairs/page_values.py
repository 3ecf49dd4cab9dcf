"""Turn a table of attributes into the text that a page shows and searches."""

from typing import Any

import numpy as np
import pandas as pd

from treealign_dashboards.alignment import Values

from ..inputs.values.cells import as_text
from .saving import WIDE

MOST_CELLS = 3_000_000  # of one table: a browser takes seconds to unpack and search so many
LONGEST = 1000  # characters of a cell; nobody compares longer ones by eye


def values_of(table: pd.DataFrame) -> Values:
    """Return the filled cells, vertex by vertex. If there are too many, columns of text are kept first.

    The numbers of a wide table are a vector, and are not shown.
    """
    table = table.select_dtypes(exclude="number" if table.shape[1] > WIDE else "complex")
    filled = (table.notna() & ~table.isin([""])).to_numpy(bool)
    counts = filled.sum(0)
    order = np.argsort([pd.api.types.is_numeric_dtype(kind) for kind in table.dtypes], kind="stable")
    kept = np.isin(np.arange(len(counts)), order[np.cumsum(counts[order]) <= MOST_CELLS])
    titles = np.array([str(title) for title in table], object)
    shown, filled = table.iloc[:, kept & (counts > 0)], filled[:, kept & (counts > 0)]
    vertices, columns = np.nonzero(filled)
    texts = np.empty(filled.shape, object)
    for k, (_, column) in enumerate(shown.items()):
        texts[filled[:, k], k] = _texts_of(column[filled[:, k]])
    return Values(
        titles[kept & (counts > 0)].tolist(),
        vertices,
        columns,
        texts[filled].tolist(),
        titles[~kept].tolist(),
    )


def _texts_of(column: pd.Series) -> list[str]:
    cells = column.tolist()
    return [cell if type(cell) is str and len(cell) <= LONGEST else _shown(cell) for cell in cells]


def _shown(value: Any) -> str:
    text = f"{value:.10g}" if isinstance(value, float) and not value.is_integer() else as_text(value)
    return text if len(text) <= LONGEST else f"{text[:LONGEST]}…"
