"""Align two tables of records, as graphs that have attributes and no edges."""

import os
from collections.abc import Callable
from typing import Any

from ..inputs.evidence import read_records
from ..inputs.files import Options
from .aligning import Unfinished, align
from .arguments import files_among
from .result import Alignment, alignment_of


def align_tables(
    a: Any,
    b: Any,
    *,
    seeds: Any = None,
    forbidden: Any = None,
    prior: Any = None,
    similarity: Any = None,
    position: Any = None,
    same: Any = None,
    text_model: Any = None,
    start: Alignment | str | os.PathLike[str] | None = None,
    candidates: int = 1,
    min_probability: float = 0.0,
    effort: float = 1.0,
    header: bool | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: bool = False,
) -> Alignment:
    """Which record of the table `a` is which of `b`? Each has one partner at most, and no option is needed.

    Parameters
    ----------
    a, b : DataFrame or path
        A row for each record, with its label in the first column, or in a DataFrame's index. A file may be
        delimited text, Excel or Parquet. The columns are paired by their names, or else by their values.
    same : list of str, optional
        Columns on which partners must agree, where both have a value.
    position : list of str, optional
        Two or three columns that are coordinates, in any two frames; or longitude and latitude.
    seeds, forbidden, prior, similarity, text_model, start : optional
        What else is known, as in `align`.
    header : bool, optional
        Whether the first row of a file names its columns. By default that is found out.
    candidates, min_probability, effort, seed, threads, progress : optional
        As in `align`.

    Returns
    -------
    Alignment

    Examples
    --------
    >>> a = pd.DataFrame({"id": [1, 2, 3], "name": ["Ada Lovelace", "Alan Turing", "Emmy Noether"]})
    >>> b = pd.DataFrame({"id": [7, 8, 9], "name": ["Noether, Emmy", "Lovelace, Ada", "Turing, Alan"]})
    >>> ta.align_tables(a, b).mapping[1]
    8
    """
    passed_on = {name: value for name, value in locals().items() if name not in ("a", "b", "header")}
    own = read_records(a, b, (Options(header=header),) * 2)

    def with_files(made: Callable[[], Alignment]) -> Alignment:
        outcome = made()._outcome
        files = (*files_among((a, b)), *outcome.record.files[2:])
        return alignment_of(outcome.record._replace(files=files), *outcome[1:])

    try:
        return with_files(lambda: align(own.a, own.b, attributes=own, **passed_on))
    except Unfinished as stop:
        so_far = stop.so_far
        raise Unfinished(lambda: with_files(so_far)) from None
