"""What the scores of some listed pairs are worth: of spellings, of meanings, or the user's own.

Each listed pair has a few clues, such as its score, and how far that falls short of the best of its two
vertices. The odds that a pair with those clues is believed are fitted by logistic regression:

    ratio = odds · all pairs / the believed pairs

So a name that strangers never share is worth more than one vertex in n. The other pairs share what is left,
by the `Likeness` of their values.
"""

import copy
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from ....arrays import Floats, Floats32, Ints, Whole
from .attributes import PRIOR_PAIRS, Attribute, Likeness
from .evidence import NO_PAIRS, Evidence, Listing, Posed, learnt_listing, pair_codes, places_in, unrivalled
from .fields import Fields, distance_bins
from .regression import STEPS, Clue, Regression
from .witnesses import log_lifts

# A fit samples at most this many partners and strangers, since it has only some twenty numbers to find.
MOST_PARTNERS, MOST_STRANGERS = 2000, 6000
LISTED_AT_FIRST = 0.8  # the share of partners that the first guess expects in the list
FEW_PAIRS = 30  # the first guess assumes up to this many believed pairs; a tiny graph has too few to learn
MOST_SUMMED = 50_000  # the first guess's constant is set from at most this many pairs
SCORE_NATS = 12.0  # over the whole range of scores, at first: about ln of the vertices of a large graph
LIFT_STEP = 52  # levels of the first clue that share a lift, which makes five classes


class Similarities(NamedTuple):
    name: str
    pairs: Ints  # distinct rows of (vertex of A, vertex of B)
    clues: Sequence[Clue]  # the score first
    values: Attribute  # vertices with equal codes are listed alike
    measure: Callable[[Ints], Floats32] | None = None  # gives the score of any pairs, if there is one
    serial: bool = False  # as in `Evidence`

    def evidence(self, posed: Posed) -> Evidence:
        pairs = posed.pairs(self.pairs)
        rising = np.argsort(pair_codes(*pairs.T))
        clues = [clue._replace(levels=clue.levels[rising]) for clue in self.clues]
        source = Similarity(pairs[rising], clues, self.values._replace(name=self.name).evidence(posed), posed)
        source.serial, source.measure = self.serial, self.measure
        return source


class Similarity(Evidence):
    fields: Fields
    measure: Callable[[Ints], Floats32] | None = None  # of pairs in the caller's numbering
    likeness_is_learnt = False

    def __init__(self, pairs: Ints, clues: Sequence[Clue], others: Likeness, posed: Posed) -> None:
        self.name, self.pairs, self.others, self.posed = others.name, pairs, others, posed
        self.codes, self.present = pair_codes(*pairs.T), [side >= 0 for side in others.given.codes]
        self.all_pairs = float(self.present[0].sum()) * float(self.present[1].sum())
        self.regression, self.bins = Regression(clues), distance_bins(others.fields, *pairs.T)
        self.expected = min(
            LISTED_AT_FIRST * min(side.sum() for side in self.present), len(pairs) / 2, FEW_PAIRS
        )
        self.offset, guessed = _chances_that_sum_to(
            self.expected, self.regression.log_odds(self.regression.guess)
        )
        guessed /= guessed.sum()
        # Half of the sample is of pairs that look good, since those are rare.
        chances = np.minimum(MOST_STRANGERS * (guessed + 1 / len(pairs)) / 2, 1)
        self.sample = np.flatnonzero(posed.rng.random(len(pairs)) < chances)
        self.stands_for = 1 / chances[self.sample]
        self.guessed = PRIOR_PAIRS * LISTED_AT_FIRST * guessed[self.sample] * self.stands_for
        self._fit(*NO_PAIRS.T)

    def refit(self, rows: Whole, cols: Whole) -> Self:
        fitted = copy.copy(self)
        vars(fitted).pop("listing", None)
        fitted._fit(rows, cols)
        return fitted

    def log_ratios(self, rows: Whole, cols: Whole) -> Floats32:
        places, ratios = places_in(self.codes, pair_codes(rows, cols)), super().log_ratios(rows, cols)
        ratios[places >= 0] = self.regression.log_odds(self.weights, places[places >= 0]) + self.log_scale
        return ratios

    def likeness(self, rows: Whole, cols: Whole) -> Floats32:
        """Return the score, in nats as at first. Without a measure, an unlisted pair has the lowest."""
        if self.measure:
            (ours, theirs), order = self.posed.original, self.posed.order
            scores = self.measure(np.column_stack([ours[rows], theirs[cols]][order]))
        else:
            places = places_in(self.codes, pair_codes(rows, cols))
            scores = (np.append(self.regression.clues[0].levels, 0)[places] / STEPS).astype(np.float32)
        return self._where_present(rows, cols, SCORE_NATS * scores)

    def vouched(self) -> Ints:
        return unrivalled(self.pairs[self.regression.clues[0].levels == STEPS])

    @cached_property
    def listing(self) -> Listing:
        """The listed pairs' ln odds, less what the fields say already and the rounds would count twice."""
        log_odds = self.regression.log_odds(self.weights) + np.float32(self.log_scale)
        log_odds -= np.where(
            self.bins < 0, self.fields.equal[self.pairs[:, 0], 0], self.fields.apart[0, self.bins]
        )
        log_odds -= log_lifts(
            self.posed.sides, self.pairs, self.regression.clues[0].levels // LIFT_STEP, *self.believed
        )
        return learnt_listing(self.pairs, log_odds, self.present, self.left)

    def _fit(self, rows: Whole, cols: Whole) -> None:
        self.believed, both = (rows, cols), self.present[0][rows] & self.present[1][cols]
        rows, cols = rows[both], cols[both]
        places = places_in(self.codes, pair_codes(rows, cols))
        listed, count = places[places >= 0], len(rows) + PRIOR_PAIRS
        share = (len(rows) - len(listed) + PRIOR_PAIRS * (1 - LISTED_AT_FIRST)) / count
        self.left = share / max(1 - len(self.pairs) / self.all_pairs, share)  # the ratio of being unlisted
        fields = self.others.refit(rows[places < 0], cols[places < 0]).fields
        log_left = np.float32(np.log(self.left))
        self.fields = fields._replace(equal=fields.equal + log_left, apart=fields.apart + log_left)
        self.log_scale = np.log(self.all_pairs * LISTED_AT_FIRST / self.expected)
        self.weights = self.regression.shifted(self.offset)
        if len(rows):
            self.log_scale = np.log(self.all_pairs / count)
            centre = self.regression.shifted(
                self.offset + np.log((len(listed) + self.guessed.sum()) / self.expected)
            )
            some = listed[:: len(listed) // MOST_PARTNERS + 1]
            partners = np.append(self.guessed, np.full(len(some), len(listed) / max(len(some), 1)))
            strangers = np.pad(self.stands_for * ~np.isin(self.sample, listed), (0, len(some)))
            self.weights = self.regression.fit(np.append(self.sample, some), partners, strangers, centre)


def _chances_that_sum_to(total: float, log_odds: Floats32) -> tuple[float, Floats]:
    """Bisect for the constant that, added to these ln odds, makes the chances sum to `total`.

    Returns the constant, which is found on a sample, and the chances of all the pairs.
    """
    step, low, high = len(log_odds) // MOST_SUMMED + 1, -60.0, 60.0
    for _ in range(16):
        offset = (low + high) / 2
        above = step * (1 / (1 + np.exp(-offset - log_odds[::step], dtype=float))).sum() > total
        low, high = (low, offset) if above else (offset, high)
    return offset, 1 / (1 + np.exp(-offset - log_odds, dtype=float))
