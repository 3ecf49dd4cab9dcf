"""Find the ways in which one cloud of points may lie on another, and weigh them against each other.

Many first frames are improved together, and the hopeless ones and the repeats are dropped on the way. A
layout's odds are its evidence, times a prior that favours no change, then no turn, and then no mirror.
"""

import copy
import math
from typing import Any, Self

import numpy as np

from ....arrays import Floats, Ints
from .first_frames import CLUSTER, local_frames, symmetries, whole_frames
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
# Two layouts are one if the share SAME_LAYOUT of their pairs is within SAME_PLACE spacings, and variants of
# each other from the share VARIANT.
SAME_PLACE, SAME_LAYOUT, VARIANT = 0.3, 0.8, 0.25
MIRRORED = 0.02  # the chance of a reflection. It only decides for shapes that are nearly symmetric
# In each dimension, a frame that is upright within TILT radians is UPRIGHT times likelier than another: too
# little to make one image of a symmetric shape sure. The given one, within DRIFT radii, is AS_GIVEN times.
TILT, DRIFT, UPRIGHT, AS_GIVEN = 0.3, 0.1, {2: 4.0, 3: 20.0}, {2: 3e3, 3: 4e5}
# Chance pairs do not gain all the `flatness`, since they must also be one to one. In unrelated samples of
# curves, surfaces and slabs, they gain so many nats less.
UNGAINED = 0.4
CHANCE_RANK = 3  # the first two other layouts may owe their fit to a shape that is nearly symmetric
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
        self.images = 0  # how many layouts fit only because a cloud is symmetric
        self._improve(joined_layouts(first), None)
        if self.layouts.evidence[0] > 0:
            self._add_images(symmetries(own), symmetries(tree))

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
    def has_frame(self) -> bool:
        """Whether the best layout is likelier than none, if only because the clouds have one shape."""
        return bool((self.layouts.evidence + self._log_prior(self.layouts)).max() > 0)

    @property
    def is_near_given(self) -> bool:
        return bool(
            np.median(np.linalg.norm(self.layouts.places[0] - self.given[self.sample], axis=1)) < DRIFT
        )

    @property
    def log_odds(self) -> float:
        """ln of the odds, tempered, that the points have partners, and are no two samples of one shape.

        Those would be in the given frame as often, so that frame is not favoured here.

        Evenly spaced points fit better than the model expects in any frame. So the best layout must also
        lead the CHANCE_RANK best of those that are neither its images nor its variants.
        """
        layouts, cloud, best = self.layouts, self.overlay.cloud, self.layouts.evidence.max()
        flatness = cloud.flatness(layouts.places[0], layouts.targets.noise[0])
        flat = max(layouts.partnered[0] @ (flatness - UNGAINED), 0)
        odds = np.logaddexp.reduce(layouts.evidence + self._log_prior(layouts, as_given=False))
        odds = (odds - flat) / self.temperature
        others = np.flatnonzero(self._agreement(layouts, np.arange(len(layouts.share)), 0) < VARIANT)
        others = others[np.argsort(-layouts.evidence[others])][self.images :][:CHANCE_RANK]
        if len(others) > 1 and (by_chance := layouts.evidence[others[-1]]) > 0:
            odds = min(odds, (best - by_chance) / self.temperatures[others[-1]])
        return float(odds)

    @property
    def spacing(self) -> float:
        """The usual distance from one of their points to the nearest other."""
        return self.overlay.cloud.spacing / self.their_unit.linear[0, 0]

    @property
    def temperatures(self) -> Floats:
        """What each layout's shortfall in nats is divided by."""
        return self._temperatures(self.layouts.evidence)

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

    def _add_images(self, ours: Floats, theirs: Floats) -> None:
        """Begin from the best layout under each symmetry of a cloud. The search may have missed some."""
        best, self.images = self.layouts.frames.at(0), max(len(ours), len(theirs))
        if self.images:
            images = Frame(best.linear @ theirs, best.shift @ theirs)
            if len(ours) > len(theirs):
                images = Frame(ours @ best.linear, np.tile(best.shift, (len(ours), 1, 1)))
            noise = math.sqrt(self.layouts.targets.noise[0]) / self.overlay.cloud.spacing
            begun = self.overlay.begin(images, np.ones(len(self.sample)), noise)
            for _ in range(STEPS):  # to catch up with the others
                begun = self.overlay.step(begun)
            self._improve(joined_layouts((self.layouts, begun)), None)

    def _improve(self, layouts: Layouts, said: Said | None) -> None:
        """A layout is judged by what it would reach with all points, and a few more steps like its last."""
        n, heat = len(self.sample), self.temperature
        for cut in range(1, MOST_CUTS + 1):
            for _ in range(STEPS):
                before, layouts = layouts.evidence, self.overlay.step(layouts, said)
            evidence, rise = layouts.evidence, (layouts.evidence - before) / heat
            hope = np.maximum(evidence, evidence * n / layouts.front) + STEPS * heat * rise.clip(0, 2)
            hope = (hope - hope.max()) / self._temperatures(hope) + self._log_prior(layouts) / 2
            order, most = np.argsort(-hope), max(self.count * KEPT**cut, FEWEST, LAST_WORK / n) + self.images
            kept = self._distinct_layouts(layouts, order[hope[order] > hope.max() - HOPELESS], most)
            if layouts.front[kept[0]] < n:  # the leader may yet fail to spread, so the best whole one stays
                kept = np.union1d(kept, order[layouts.front[order] == n][:1])
            layouts = layouts.at(kept)
            if layouts.front.min() == n and abs(rise[kept]).max() < SETTLED + 0.002 * evidence.max() / heat:
                break
        self.layouts = layouts.at(np.argsort(-self._log_weights(layouts)))

    def _distinct_layouts(self, layouts: Layouts, order: Ints, most: float) -> Ints:
        kept = order[:1]
        for k in order[1:]:
            if len(kept) < most and self._agreement(layouts, kept, k).max() < SAME_LAYOUT:
                kept = np.append(kept, k)
        return kept

    def _agreement(self, layouts: Layouts, others: Ints, k: int) -> Floats:
        """Return the share of layout k's pairs whose points each of the others puts in the same place."""
        squares = ((layouts.places[others] - layouts.places[k]) ** 2).sum(2)
        same, weights = squares < (SAME_PLACE * self.overlay.cloud.spacing) ** 2, layouts.partnered[k] + 1e-9
        return same @ weights / weights.sum()

    def _log_weights(self, layouts: Layouts) -> Floats:
        evidence = layouts.evidence
        return (evidence - evidence.max()) / self._temperatures(evidence) + self._log_prior(layouts)

    def _temperatures(self, evidence: Floats) -> Floats:
        """A rival that fits nearly as well shows that the shape repeats itself.

        The best may then owe its lead to the noise of each coordinate, which adds up as a random walk.
        """
        alike = (evidence.clip(0) / max(evidence.max(), HOPELESS)) ** 2
        return self.temperature + alike * math.sqrt(self.overlay.points.size)

    def _log_prior(self, layouts: Layouts, as_given: bool = True) -> Floats:
        """Return ln of each layout's density beforehand, over that of a rotation at random.

        A mirror image is upright if one axis is reversed, as between a screen and a map.
        """
        linear, mirrored, d = layouts.frames.linear, layouts.targets.mirrored, self.ours.shape[1]
        cosines = np.einsum("kii->ki", linear) / np.sqrt((linear**2).sum((1, 2)) / d + 1e-300)[:, None]
        squared_angle = d - cosines.sum(1) + 2 * cosines.min(1) * mirrored
        drift = ((layouts.places - self.given[self.sample]).clip(-1e9, 1e9) ** 2).sum(2).mean(1)
        upright = UPRIGHT[d] / np.where(mirrored, d, 1) * np.exp(-squared_angle / (2 * TILT**2))
        unmoved = as_given * AS_GIVEN[d] * ~mirrored * np.exp(-d * drift / (2 * DRIFT**2))
        return np.log(np.where(mirrored, MIRRORED, 1 - MIRRORED) * (1 + upright + unmoved) / 2)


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
