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
# Until a bin has about PRIOR_EVENTS runners-up, its hazard is that of the bin below, or SAFE_HAZARD if that
# is less. A likeness is about a ln likelihood ratio, which strangers exceed with a chance of e^-x at most.
PRIOR_EVENTS, SAFE_HAZARD = 3.0, 1.0
# So many bins lie below this quantile of the best pairs: enough to show the plateau between families of near
# misses and mere strangers.
BINS, USUAL = 12, 0.9
MOST_RACES = 20_000  # vertices that the hazard is learnt from


class NearMisses:
    def __init__(self, tops: Sequence[Floats]) -> None:
        """`tops` has, for A and for B, a row of each vertex's LEVEL_PLACE highest likenesses."""
        self.tops, both = tops, np.vstack(tops)
        self.some = slice(None, None, len(both) // MOST_RACES + 1)
        self.rims = _rims(both.min(), np.quantile(tops[0][:, 0], USUAL), both.max())
        self.widths = np.diff(self.rims)
        second, third = both[self.some, 1], both[self.some, 2]
        self.events = np.histogram(second, self.rims)[0]
        self.gaps = np.diff(self.rims.clip(third[:, None], second[:, None]), axis=1)

    def hazard(self, partnered: Sequence[Floats]) -> Floats:
        """Return h in each bin, given the chance that each vertex of A, and of B, has a partner."""
        exposures = (2 - np.concatenate(partnered)[self.some].clip(max=1)) @ self.gaps
        hazard = [SAFE_HAZARD]
        for events, exposure in zip(self.events, exposures, strict=True):
            hazard.append((events + PRIOR_EVENTS) / (exposure + PRIOR_EVENTS / min(hazard[-1], SAFE_HAZARD)))
        return np.array(hazard[1:])

    def integral(self, hazard: Floats, likeness: Floats) -> Floats:
        """Return H at each likeness."""
        return np.interp(likeness, self.rims, np.append(0, (hazard * self.widths).cumsum()))

    def log_levels(self, hazard: Floats) -> list[Floats]:
        """Return ln(c / the vertices of the other graph), for each vertex of A and of B."""
        return [
            self.integral(hazard, own[:, -1]) + np.log((LEVEL_PLACE - 1) / len(other))
            for own, other in zip(self.tops, self.tops[::-1], strict=True)
        ]

    def by_chance(self) -> Floats:
        """Return the chance of each A vertex's lead over its runner-up, if no vertex had a partner."""
        hazard = self.hazard([np.zeros(len(side)) for side in self.tops])
        first, second = self.integral(hazard, self.tops[0][:, :2]).T
        return np.exp(second - first)


def _rims(lowest: float, usual: float, highest: float) -> Floats:
    """Return the rims of bins that are about even up to `usual`, and then widen to reach the hubs."""
    span = max(usual - lowest, 1.0)
    reach = np.arcsinh(max((highest - lowest) / span, 1.0))
    return (
        lowest
        - 1e-6
        + (span + 1e-5) * np.sinh(np.linspace(0, reach, round(BINS * reach / np.arcsinh(1)) + 1))
    )
