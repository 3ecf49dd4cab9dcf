"""Made-up tables of records, with near misses and a partial overlap, and a user's plain script."""

import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

import treealign as ta

Generator = np.random.Generator
SYLLABLES = np.array(
    [c + v + end for c in "bcdfghklmnprstvz" for v in "aeiou" for end in ("", "n", "r")], object
)


class Tables(NamedTuple):
    a: pd.DataFrame
    b: pd.DataFrame
    truth: np.ndarray  # the row of B for each row of A, or -1


def _words(kinds: int, size: int, rng: Generator, syllables: int = 3) -> np.ndarray:
    """Draw `size` words from a vocabulary of `kinds`, of which some are far commoner than others."""
    vocabulary = SYLLABLES[rng.integers(len(SYLLABLES), size=(max(kinds, 3), syllables))].sum(1)
    return vocabulary[(len(vocabulary) * rng.random(size) ** 2).astype(int)]


def _digits(count: int, size: int, rng: Generator) -> np.ndarray:
    return rng.integers(10 ** (count - 1), 10**count, size=size).astype(str).astype(object)


def _families(n: int, mean_size: float, rng: Generator) -> np.ndarray:
    """Return the family of each of n things. A family's members look alike."""
    return np.repeat(np.arange(n), rng.geometric(1 / mean_size, n))[:n]


def products(n: int, rng: Generator) -> pd.DataFrame:
    """The models of a series share their brand, kind and blurb, and differ in a number and a colour."""
    series = _families(n, 3, rng)
    brand, kind, line = (_words(kinds, n, rng)[series] for kinds in (n // 30, n // 20, 5 * n))
    model = _words(10 * n, n, rng, 1)[series] + _digits(3, n, rng)
    blurb = np.sum([_words(n, n, rng)[series] + " " for _ in range(8)], 0) + _words(n, n, rng)
    price = np.exp(rng.normal(4, 1.2, n)[series] + rng.normal(0, 0.3, n)).round(2)
    name = brand + " " + line + " " + kind + " " + _words(8, n, rng, 2) + " " + model
    return pd.DataFrame({"name": name, "description": blurb, "price": price})


def people(n: int, rng: Generator) -> pd.DataFrame:
    """The members of a household share their surname and address."""
    home = _families(n, 2, rng)
    street = _digits(2, n, rng) + " " + _words(n // 5, n, rng) + " road"
    return pd.DataFrame(
        {
            "given": _words(n // 5, n, rng, 2),
            "surname": _words(n // 2, n, rng)[home],
            "address": street[home],
            "town": _words(n // 40, n, rng)[home],
            "born": rng.integers(1930, 2010, n).astype(float),
            "phone": "tel " + _digits(7, n, rng),
        }
    )


def titles(n: int, rng: Generator) -> pd.DataFrame:
    """There is one column only. A fifth of the titles have a sequel, with two other words."""
    work = _families(n, 1.25, rng)
    shared = np.sum([_words(2 * n, n, rng)[work] + " " for _ in range(4)], 0)
    return pd.DataFrame({"title": shared + _words(2 * n, n, rng) + " " + _words(2 * n, n, rng)})


KINDS: dict[str, Callable[[int, Generator], pd.DataFrame]] = {
    "products": products,
    "people": people,
    "titles": titles,
}


def _retyped(text: str, noise: float, rng: Generator) -> str:
    """Each word is dropped with half the chance `noise`, and mistyped with that chance."""
    words = [word for word in text.split() if rng.random() > noise / 2] or text.split()
    slips = (rng.integers(len(word)) if rng.random() < noise else len(word) for word in words)
    return " ".join(word[:k] + word[k + 1 :] or word for word, k in zip(words, slips, strict=True))


def _copied(table: pd.DataFrame, noise: float, rng: Generator) -> pd.DataFrame:
    """Return the table as another clerk would have entered it."""
    table = table.reset_index(drop=True)
    for name in table:
        if pd.api.types.is_float_dtype(table[name]):
            off = rng.normal(0, 0.05 * table[name].std(), len(table)).round()
            table[name] += off * (rng.random(len(table)) < 2 * noise)
        else:
            table[name] = [_retyped(text, noise, rng) for text in table[name]]
    gaps = rng.random(table.shape) < noise / 2
    gaps[:, 0] = False
    return table.mask(gaps)


def draw(kind: str, sizes: tuple[int, int], shared: int, noise: float, rng: Generator) -> Tables:
    """Return two tables in random order, of which `shared` records are in both."""
    things = KINDS[kind](sum(sizes) - shared, rng)
    order = rng.permutation(len(things))
    ours, theirs = rng.permutation(order[: sizes[0]]), rng.permutation(order[sizes[0] - shared :])
    a, b = (_copied(things.iloc[rows], noise, rng) for rows in (ours, theirs))
    return Tables(a, b, pd.Index(theirs).get_indexer(ours))


def by_letters(a: pd.DataFrame, b: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Return each row's mutual best match or -1, by TF-IDF on the triples of letters, and its cosine."""
    texts = [" ".join(str(cell) for cell in row if pd.notna(cell)).lower() for row in (*a.values, *b.values)]
    triples = pd.Series([[f" {text} "[k : k + 3] for k in range(len(text) or 1)] for text in texts]).explode()
    counts = csr_array((np.ones(len(triples)), (triples.index, pd.factorize(triples)[0])))
    counts = counts.multiply(np.log(len(texts) / np.bincount(counts.indices))).tocsr()
    vectors = counts.multiply(1 / np.sqrt(counts.power(2).sum(1) + 1e-12)[:, None]).tocsr()
    cosines = (vectors[: len(a)] @ vectors[len(a) :].T).toarray()
    best = cosines.argmax(1)
    return np.where(cosines.argmax(0)[best] == np.arange(len(a)), best, -1), cosines.max(1)


def f1_from(
    least: np.ndarray | float, partner: np.ndarray, value: np.ndarray, truth: np.ndarray
) -> np.ndarray:
    """Return the F1 of the pairs whose value is at least `least`, for each such threshold."""
    taken = (partner >= 0) & (value >= np.atleast_1d(least)[:, None])
    return 2 * (taken & (partner == truth)).sum(1) / (taken.sum(1) + (truth >= 0).sum()).clip(1)


class Outcome(NamedTuple):
    significant: bool
    sure: int  # pairs of probability 0.9 or more
    sure_and_wrong: int
    f1: float  # at probability ½
    plain: float  # the script's F1, at its best threshold and on the better of all columns and the first


def run(tables: Tables) -> Outcome:
    a, b, truth = tables
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        result = ta.align_tables(a.rename_axis("id"), b.rename_axis("id"), threads=1)
    partner = b.index.get_indexer([result.mapping.get(label) for label in a.index])
    probability = np.array([result.probability.get(label, 0) for label in a.index])
    scripts = (by_letters(a.iloc[:, :width], b.iloc[:, :width]) for width in (1, None))
    return Outcome(
        result.significant,
        int(np.sum(probability >= 0.9)),
        int(np.sum((probability >= 0.9) & (partner != truth))),
        float(f1_from(0.5, partner, probability, truth)[0]),
        max(float(f1_from(np.unique(script[1]), *script, truth).max()) for script in scripts),
    )
