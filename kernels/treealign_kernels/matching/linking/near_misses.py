"""How alike a vertex's nearest strangers are. They are what its partner must beat.

The likenesses x of a vertex's strangers are taken as a Poisson process. Its tail has one shape for all
vertices, but each has a level c of its own, as one model of a television has many near misses:

    strangers above x = c · e^-H(x)        h = dH / dx is the *hazard*

A vertex's best pair may be its partner, but its runner-up is a stranger. So h is learnt from the gaps between
second and third places, and never from the pairs that it judges. Given the third, two strangers race above
it, or one if the vertex has a partner. In each bin of x,

    h = runners-up in the bin / Σ racers · the part of the gap that lies in the bin

The level follows from the likeness in place k = LEVEL_PLACE: c · e^-H(x_k) = k - 1.
"""

from collections.abc import Sequence

import numpy as np

from ...arrays import Floats

LEVEL_PLACE = 6  # an earlier place gives a noisy level, and a later one lies beyond a family of near misses
BINS = 16  # of the range of likenesses; enough to show the plateau between families and mere strangers
PRIOR_EVENTS = 3.0  # a bin's hazard is that of the bin below, until it has about so many runners-up
MOST_RACES = 20_000  # vertices that the hazard is learnt from


class NearMisses:
    def __init__(self, tops: Sequence[Floats], highest: float) -> None:
        """`tops` has, for A and for B, a row of each vertex's LEVEL_PLACE highest likenesses."""
        self.tops, both = tops, np.vstack(tops)
        self.some = slice(None, None, len(both) // MOST_RACES + 1)
        self.rims = np.linspace(both.min() - 1e-6, highest + 1e-6, BINS + 1)
        second, third = both[self.some, 1], both[self.some, 2]
        self.events = np.histogram(second, self.rims)[0]
        self.gaps = np.diff(self.rims.clip(third[:, None], second[:, None]), axis=1)

    @property
    def width(self) -> float:
        return float(self.rims[1] - self.rims[0])

    def hazard(self, partnered: Sequence[Floats]) -> Floats:
        """Return h in each bin, given the chance that each vertex of A, and of B, has a partner."""
        exposures = (2 - np.concatenate(partnered)[self.some].clip(max=1)) @ self.gaps
        hazard = [self.events.sum() / (exposures.sum() + self.width)]
        for events, exposure in zip(self.events, exposures, strict=True):
            hazard.append((events + PRIOR_EVENTS) / (exposure + PRIOR_EVENTS / hazard[-1]))
        return np.array(hazard[1:])

    def integral(self, hazard: Floats, likeness: Floats) -> Floats:
        """Return H at each likeness."""
        return np.interp(likeness, self.rims, np.append(0, hazard.cumsum() * self.width))

    def log_levels(self, hazard: Floats) -> list[Floats]:
        """Return ln(c / the vertices of the other graph), for each vertex of A and of B."""
        return [
            self.integral(hazard, own[:, -1]) + np.log((LEVEL_PLACE - 1) / len(other))
            for own, other in zip(self.tops, self.tops[::-1], strict=True)
        ]

    def by_chance(self) -> Floats:
        """Return, for each vertex of A, the chance of such a lead over its runner-up if none had a partner."""
        hazard = self.hazard([np.zeros(len(side)) for side in self.tops])
        first, second = self.integral(hazard, self.tops[0][:, :2]).T
        return np.exp(second - first)
