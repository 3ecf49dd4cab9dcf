"""Attributes as the matching method compares them: codes for equal values, vectors for near ones."""

import unicodedata
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse

from treealign_kernels.arrays import Floats, Floats32, Ints
from treealign_kernels.matching.model.evidence.attributes import Attribute

FEW_COLUMNS = 6  # so many numbers count one by one; more are one vector, lest related ones count twice
MOST_AXES = 128  # of a vector. Longer ones are projected, which keeps the cost of a pair bounded
TEXT_AXES = 64  # a name has some twenty triples of letters, so few of them collide
FEW_VALUES = 32  # text with no more values is a category, whose spelling says nothing
FEW_SIGNS = 3  # in text this short, such as the grade A+, every sign counts
AXES_SAMPLE = 5000  # rows that principal axes are found from


def comparable(table_a: Any, table_b: Any) -> list[Attribute]:
    """Both are DataFrames of floats and text with the same columns, or both are sparse."""
    n_a = table_a.shape[0]
    found: list[tuple[Any, Ints, Floats32 | None, bool]]
    if scipy.sparse.issparse(table_a):
        found = [("vector", *_sparse_rows(scipy.sparse.vstack((table_a, table_b), format="csr")), False)]
    else:
        table = pd.concat((table_a, table_b), ignore_index=True)
        numbers = table.select_dtypes("number")
        found = [(name, *_text(table[name]), False) for name in table if name not in numbers]
        if numbers.shape[1] > FEW_COLUMNS:
            found.append((f"{numbers.shape[1]} numbers", *_dense_rows(numbers.to_numpy(float)), True))
        else:
            found += [(name, *_number(numbers[name]), False) for name in numbers]
    return [
        Attribute(
            str(name), np.split(codes, [n_a]), () if vectors is None else np.split(vectors, [n_a]), columns
        )
        for name, codes, vectors, columns in found
        if (codes[:n_a] >= 0).any() and (codes[n_a:] >= 0).any() and codes.max() > 0
    ]


def _number(values: pd.Series) -> tuple[Ints, Floats32]:
    """By rank: a gap then counts by how many vertices fall in it."""
    return pd.factorize(values)[0], values.rank(pct=True).fillna(0.5).to_numpy(np.float32)[:, None]


def _row_codes(rows: Any, missing: np.ndarray) -> Ints:
    """Equal rows, and in effect no others, have equal sums with random weights."""
    weights = np.random.default_rng(0).random(rows.shape[1])
    sums = rows @ weights if scipy.sparse.issparse(rows) else (rows * weights).sum(1)
    return pd.factorize(np.where(missing, np.nan, sums))[0]


def _dense_rows(rows: Floats) -> tuple[Ints, Floats32]:
    """Heavy tails are drawn in, and a missing entry is its column's mean."""
    gaps = np.isnan(rows)
    rows = np.nan_to_num(rows)
    rows = np.arcsinh(rows * ((rows != 0).sum(0) / (np.abs(rows).sum(0) + 1e-300)))
    rows = np.where(gaps, 0, rows - rows.sum(0) / (~gaps).sum(0).clip(1))
    codes = _row_codes(rows, np.asarray(gaps.all(1)))
    if rows.shape[1] > MOST_AXES:
        sample = rows[:: len(rows) // AXES_SAMPLE + 1]
        rows = rows @ np.linalg.svd(sample, full_matrices=False)[2][:MOST_AXES].T
    return codes, rows.astype(np.float32)


def _sparse_rows(rows: Any) -> tuple[Ints, Floats32]:
    rows.eliminate_zeros()
    rows.sum_duplicates()
    entries = rows.tocoo()
    codes = _row_codes(rows, np.diff(rows.indptr) == 0)
    return codes, _sketch(entries.row, entries.col, np.arcsinh(entries.data), len(codes), MOST_AXES)


def _sketch(rows: Ints, features: Ints, values: Floats, n: int, axes: int) -> Floats32:
    """Unit vectors with about the same angles. A feature counts for more if it is rare."""
    features, _ = pd.factorize(features)
    counts, rng = np.bincount(features), np.random.default_rng(0)
    weight = np.log1p(n / counts) * rng.choice((-1, 1), len(counts))
    axis = np.argsort(np.argsort(-counts, kind="stable")) % axes  # common features do not collide
    sketch = scipy.sparse.coo_array(
        ((values * weight[features]).astype(np.float32), (rows, axis[features])), (n, axes)
    )
    vectors = sketch.toarray()
    return vectors / (np.linalg.norm(vectors, axis=1, keepdims=True) + np.float32(1e-20))


def _text(values: pd.Series) -> tuple[Ints, Floats32 | None]:
    """Case, accents and punctuation aside, spellings are near if they share triples of letters."""
    given, spellings = pd.factorize(values)
    plain, texts = pd.factorize(np.array([_plain(it) for it in spellings.tolist()], object))
    codes = np.append(plain, -1)[given]
    if len(texts) <= FEW_VALUES:
        return codes, None
    letters = np.frombuffer("".join(f" {it} " for it in texts).encode("utf-32-le", "replace"), np.uint32)
    owner = np.repeat(np.arange(len(texts)), [len(it) + 2 for it in texts])
    triples = (letters[:-2].astype(np.int64) << 42) | (letters[1:-1].astype(np.int64) << 21) | letters[2:]
    inside = owner[:-2] == owner[2:]
    return codes, _sketch(owner[2:][inside], triples[inside], np.ones(inside.sum()), len(texts), TEXT_AXES)[
        codes
    ]


def _plain(text: str) -> str:
    letters = (it for it in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(it))
    words = "".join(it if it.isalnum() else " " for it in letters).split()
    return " ".join(words) if len(text) > FEW_SIGNS and words else text.casefold()
