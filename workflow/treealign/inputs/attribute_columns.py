"""Pairing the columns of two tables of attributes, and giving each pair one type."""

from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from .lookup import as_text
from .notices import notify
from .tables.evidence import PLACEHOLDERS
from .tables.splitting import NUMBER

MOSTLY_NUMBERS = 0.9  # of the distinct values; the other few are then likelier slips than categories


def paired_columns(
    a: pd.DataFrame, b: pd.DataFrame, names: tuple[str, str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The columns that both have, whatever the case of their names: floats or text, NaN or None in gaps."""
    places_a, places_b = _places(a, names[0]), _places(b, names[1])
    if not (common := [it for it in places_a if it in places_b]):
        raise InputError(
            f"{names[0]} ({_listed(a.columns)}) and {names[1]} ({_listed(b.columns)}) have no column in "
            "common; give the same attribute the same name in both"
        )
    for name, frame, own in ((names[0], a, places_a), (names[1], b, places_b)):
        if alone := [
            frame.columns[k] for key, k in own.items() if key not in places_a or key not in places_b
        ]:
            notify(f"{name}: the other table lacks the column(s) {_listed(alone)}, so they are not used")
    columns: tuple[dict[str, Any], ...] = ({}, {})
    for key in common:
        title = str(a.columns[places_a[key]])
        columns[0][title], columns[1][title] = _typed(
            title, a.iloc[:, places_a[key]], b.iloc[:, places_b[key]]
        )
    return pd.DataFrame(columns[0]), pd.DataFrame(columns[1])


def _places(frame: pd.DataFrame, name: str) -> dict[str, int]:
    titles = [str(it) for it in frame.columns]
    if len(set(titles)) < len(titles):
        twice = next(it for k, it in enumerate(titles) if it in titles[:k])
        raise InputError(f"{name} has two columns called {twice!r}; rename one")
    folded = [it.strip().casefold() for it in titles]
    return {key: k for k, key in enumerate(folded if len(set(folded)) == len(folded) else titles)}


def _listed(titles: Any) -> str:
    return ", ".join(repr(str(it)) for it in titles[:5]) + ", ..." * (len(titles) > 5)


def _typed(title: str, a: pd.Series, b: pd.Series) -> tuple[pd.Series, pd.Series]:
    if a.dtype.kind in "biuf" and b.dtype.kind in "biuf":
        values = np.concatenate([it.to_numpy(float, na_value=np.nan) for it in (a, b)])
    else:
        try:
            codes, found = pd.factorize(np.concatenate([it.to_numpy(object) for it in (a, b)]))
        except TypeError:
            raise InputError(
                f"the attribute {title!r} holds lists or the like; give numbers or text"
            ) from None
        values = _distinct_values(title, found)[codes]
    if values.dtype != object:
        values[np.isinf(values)] = np.nan
    return pd.Series(values[: len(a)], dtype=values.dtype), pd.Series(values[len(a) :], dtype=values.dtype)


def _distinct_values(title: str, found: Any) -> Any:
    """With the missing value last, where the code -1 finds it."""
    texts = [None if (text := as_text(it)) in PLACEHOLDERS else text for it in found.tolist()] + [None]
    words = [it for it in texts if it and not NUMBER.fullmatch(it) and it.lower().lstrip("+-") != "inf"]
    if not words:
        return np.array([float(it.replace(",", ".")) if it else np.nan for it in texts])
    if len(words) <= (1 - MOSTLY_NUMBERS) * len(texts):
        notify(
            f"the attribute {title!r} is read as text, because of {words[0]!r}; empty that cell if it "
            "means: missing"
        )
    return np.array(texts, object)
