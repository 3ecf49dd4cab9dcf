"""Find the ways in which one cloud of points may lie on another, and weigh them against each other.

Many first frames are improved together, and the hopeless ones and the repeats are dropped on the way. A
layout's odds are its evidence, times a prior that favours no change, then no turn, and then no mirror.
"""

import copy
import math
from typing import Any, Self

import numpy as np

from ....arrays import Floats, Ints
from .first_frames import CLUSTER, local_frames, whole_frames
from .frames import Frame, robust_frame, unit_frame
from .overlay import Layouts, Overlay, Said, joined_layouts, with_said
from .soft_pairs import Cloud, log_density, pair_softly

MOST_POINTS = 1500  # that take part in the search; a warp has too few modes to gain from more
RINGS = 40  # more points lead out from each place where a layout begins, at distances that grow by a factor
# The first frames have about FIRST_WORK points in all. After each STEPS steps the share KEPT of them is
# left, but no fewer than FEWEST, or than have LAST_WORK points in all.
FIRST_WORK, STEPS, KEPT, FEWEST, LAST_WORK = 12_000, 3, 0.6, 4, 1000
MOST_CUTS = 14
LOCAL = 4, 32  # the fewest and the most first frames that begin at one place
# The noise that a whole frame and a local one begin with, in spacings. A whole one is held as firmly as HELD
# pairs would hold it.
WHOLE_NOISE, LOCAL_NOISE, HELD = 0.6, 0.25, 40
HOPELESS, SETTLED = 30.0, 0.03  # tempered nats: behind the best, and gained in a step
SAME_PLACE, SAME_LAYOUT = (
    0.3,
    0.8,
)  # two layouts are one if that share of the pairs is within that many spacings
MIRRORED = 0.02  # the chance of a reflection. It only decides for shapes that are nearly symmetric
# Of the other chance, a third each is for any turn, for none within TILT radians, and for the frame as given
# within DRIFT radii. In each dimension, the last two have so many times the density of the first.
TILT, DRIFT, UPRIGHT, AS_GIVEN = 0.3, 0.1, {2: 8.0, 3: 150.0}, {2: 3e3, 3: 4e5}
ASTRAY = 0.05  # the share of known pairs that may lie anywhere


class Shapes:
    """The likely layouts of our points on theirs, the best first. Each side needs two distinct points."""

    def __init__(self, ours: Floats, theirs: Floats) -> None:
        rng, self.unit, self.their_unit = np.random.default_rng(0), unit_frame(ours), unit_frame(theirs)
        self.ours, self.given, theirs = self.unit(ours), self.their_unit(ours), self.their_unit(theirs)
        (own, firsts, _), (tree, _, counts) = _distinct(self.ours, rng), _distinct(theirs, rng)
        self.count = max(FIRST_WORK // min(own.n, MOST_POINTS), FEWEST)
        local, places = local_frames(own, tree, int(np.clip(self.count // 2, *LOCAL)))
        self.sample = firsts[_sample(own, places)]
        self.overlay = Overlay(self.ours[self.sample], Cloud(theirs, tree, counts))
        # The error of the evidence grows as the root of the points, and real noise is not quite the model's.
        self.temperature = max(1.25, math.sqrt(len(self.sample) / 25))

        distances = np.linalg.norm(self.overlay.points - places[:, None], axis=2)
        clusters = distances <= np.sort(distances)[:, : own.m + CLUSTER][:, -1:]
        first = (
            self._begin(whole_frames(own, tree, self.count)),
            self._begin(_stacked(robust_frame(self.ours[self.sample], self.given[self.sample]))),
            self.overlay.begin(local, clusters, LOCAL_NOISE),
        )
        self._improve(joined_layouts(first), None)

    def hearing(self, said: Said, pairs: Ints, known: Ints) -> Self:
        """Return the layouts under all else that is `said`. One more begins from these likely `pairs`.

        The `known` pairs are true, so a layout that puts them far apart pays for it.
        """
        heard, first, cloud = copy.copy(self), [self.layouts], self.overlay.cloud
        if len(pairs := pairs[:: len(pairs) // MOST_POINTS + 1]) > 1:
            first.append(
                self._begin(_stacked(robust_frame(self.ours[pairs[:, 0]], cloud.points[pairs[:, 1]])))
            )
        heard._improve(joined_layouts(first), lambda rows, cols: said(self.sample[rows], cols))
        if len(known):
            for k, noise in enumerate(heard.layouts.targets.noise):
                squares = ((heard._places(k)[known[:, 0]] - cloud.points[known[:, 1]]) ** 2).sum(1)
                logs = log_density(squares, noise, cloud.points.shape[1]) - cloud.log_strangers(known[:, 1])
                heard.layouts.evidence[k] += self.temperature * np.logaddexp(logs, math.log(ASTRAY)).sum()
            heard.layouts = heard.layouts.at(np.argsort(-heard._log_weights(heard.layouts)))
        return heard

    @property
    def log_odds(self) -> float:
        """ln of the odds, tempered, that the clouds are related at all."""
        odds = self.layouts.evidence + self._log_prior(self.layouts)
        return float(np.logaddexp.reduce(odds)) / self.temperature

    @property
    def spacing(self) -> float:
        """The usual distance from one of their points to the nearest other."""
        return self.overlay.cloud.spacing / self.their_unit.linear[0, 0]

    @property
    def chances(self) -> Floats:
        """The chance of each layout, if the clouds are related."""
        logs = self._log_weights(self.layouts)
        return np.exp(logs - np.logaddexp.reduce(logs))

    def places(self, k: int) -> Floats:
        """Return where layout k puts our points, in their frame."""
        return self.their_unit.undone(self._places(k))

    def pairs(self, k: int, said: Said | None = None) -> tuple[Ints, Floats]:
        """Return each of our points' possible partners in layout k, and the beliefs in them."""
        cloud, n, one = self.overlay.cloud, len(self.ours), self.layouts.at(np.array([k]))
        variances = np.full((1, n), one.targets.noise[0])
        variances += np.median(one.variances)
        variances[0, self.sample] = one.targets.noise + one.variances[0]
        near = with_said(cloud.near(self._places(k)[None], variances, np.ones((1, n), bool)), said)
        return near.cols[0], pair_softly(near, one.share, np.array([n]), cloud.n)[0][0]

    def _places(self, k: int) -> Floats:
        layouts = self.layouts
        places = self.overlay.features.moved(self.ours, layouts.frames.at(k), layouts.coefficients[k])
        places[self.sample] = layouts.places[k]
        return places

    def _begin(self, frames: Frame) -> Layouts:
        return self.overlay.begin(frames, np.array(min(HELD / len(self.sample), 1)), WHOLE_NOISE)

    def _improve(self, layouts: Layouts, said: Said | None) -> None:
        """A layout is judged by what it would reach with all points, and a few more steps like its last."""
        n, heat = len(self.sample), self.temperature
        for cut in range(1, MOST_CUTS + 1):
            for _ in range(STEPS):
                before, layouts = layouts.evidence, self.overlay.step(layouts, said)
            evidence, rise = layouts.evidence, (layouts.evidence - before) / heat
            hope = np.maximum(evidence, evidence * n / layouts.front) / heat + STEPS * rise.clip(0, 2)
            hope += self._log_prior(layouts) / 2
            order = np.argsort(-hope)
            most = max(self.count * KEPT**cut, FEWEST, LAST_WORK / n)
            kept = self._distinct_layouts(layouts, order[hope[order] > hope.max() - HOPELESS], most)
            layouts = layouts.at(kept)
            if layouts.front.min() == n and abs(rise[kept]).max() < SETTLED + 0.002 * evidence.max() / heat:
                break
        self.layouts = layouts.at(np.argsort(-self._log_weights(layouts)))

    def _distinct_layouts(self, layouts: Layouts, order: Ints, most: float) -> Ints:
        kept, reach = [order[0]], SAME_PLACE * self.overlay.cloud.spacing
        for k in order[1:]:
            if len(kept) >= most:
                break
            same = ((layouts.places[kept] - layouts.places[k]) ** 2).sum(2) < reach**2
            if (same @ layouts.partnered[k]).max() < SAME_LAYOUT * layouts.partnered[k].sum():
                kept.append(k)
        return np.array(kept)

    def _log_weights(self, layouts: Layouts) -> Floats:
        return layouts.evidence / self.temperature + self._log_prior(layouts)

    def _log_prior(self, layouts: Layouts) -> Floats:
        """Return ln of each layout's density beforehand, over that of a rotation at random.

        A mirror image is upright if one axis is reversed, as between a screen and a map.
        """
        linear, mirrored, d = layouts.frames.linear, layouts.targets.mirrored, self.ours.shape[1]
        cosines = np.einsum("kii->ki", linear) / np.sqrt((linear**2).sum((1, 2)) / d + 1e-300)[:, None]
        squared_angle = d - cosines.sum(1) + 2 * cosines.min(1) * mirrored
        drift = ((layouts.places - self.given[self.sample]).clip(-1e9, 1e9) ** 2).sum(2).mean(1)
        upright = UPRIGHT[d] / np.where(mirrored, d, 1) * np.exp(-squared_angle / (2 * TILT**2))
        as_given = AS_GIVEN[d] * ~mirrored * np.exp(-d * drift / (2 * DRIFT**2))
        return np.log(np.where(mirrored, MIRRORED, 1 - MIRRORED) * (1 + upright + as_given) / 3)


def _stacked(frame: Frame) -> Frame:
    return Frame(frame.linear[None], frame.shift[None])


def _distinct(points: Floats, rng: np.random.Generator) -> tuple[Any, Ints, Ints]:
    """Return a k-d tree of the places in random order, a point at each, and the count at each point's."""
    from scipy.spatial import KDTree

    _, firsts, place, counts = np.unique(points, True, True, True, axis=0)
    firsts = rng.permutation(firsts)
    return KDTree(points[firsts]), firsts, counts[place]


def _sample(own: Any, places: Floats) -> Ints:
    """Return the points that take part in the search."""
    if own.n <= MOST_POINTS:
        return np.arange(own.n)
    ranks = np.geomspace(1, own.n, RINGS).astype(int) - 1
    rings = [np.argsort(((own.data - place) ** 2).sum(1))[ranks] for place in np.unique(places, axis=0)]
    return np.union1d(rings, np.arange(MOST_POINTS))
