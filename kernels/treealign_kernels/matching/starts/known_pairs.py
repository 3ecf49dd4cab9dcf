"""The starts from seeds, from listed pairs, and from each vertex's nearest by its attributes."""

from ..answer import Answer, Settings
from ..model.score import MARGIN, score_of_pairs
from ..refining.growth import Plan, grow
from .start import Start, tracking_price, tracking_promise

KNOWN_S = 0.6  # at first; the true s is soon learnt
ROUNDS = 7  # after which a growth that has not caught gives up


class KnownPairs(Start):
    switch, quick = "known pairs", True

    @property
    def price(self) -> float:
        return tracking_price(self.problem, self.effort, ROUNDS)

    @property
    def promise(self) -> float:
        return tracking_promise(self.problem)

    def run(self, settings: Settings) -> Answer | None:
        """Many seeds show s. Their rows settle at once, and would keep the scores of a poorer guess."""
        fit = self.view.fit
        if not (
            len(self.problem.seeds) or len(fit.nearest) or any(source.listing for source in fit.evidence)
        ):
            return None
        seeds = score_of_pairs(self.problem, self.problem.seeds)
        s = max(seeds.keeps.max(), KNOWN_S) if seeds.confirmed.sum() > MARGIN else KNOWN_S
        return grow(self.problem, fit, Plan(s), settings)
