"""The definitions that a page gives: those of the words and lines that its charts use."""

from collections.abc import Sequence

from .findings import Findings

OVERLAP = "The fraction of vertices matched rightly, averaged over random pairs of graphs with n vertices."
MODELS = {
    "poisson": ("λ and s", "Each graph has mean degree λ. An edge of one is in the other with chance s."),
    "asymmetric": (
        "λ, s_a and s_b",
        "A keeps each edge of a parent graph with chance s_a, and B with s_b. λ is the geometric mean of "
        "their degrees. Below, s stands for √(s_a·s_b).",
    ),
}
KNOWN = "The share of true pairs given to the method. They do not count toward the overlap."
WRONG = "The share of the known pairs that are wrong."
BEST_DEPTH = "At each point, the depth d with the highest mean overlap."
CROSSOVER = (
    "The least correlation at which the mean overlap passes {}. It is measured at one n and moves with n, "
    "so it is not yet a threshold. Its interval runs between points of the grid, since nothing was measured "
    "between them. A triangle is only a limit."
)
TREE = (
    "The correlation above which two correlated trees can be told from independent ones: KL_d, the mean log "
    "likelihood ratio, then grows without bound. The paper's algorithm needs that as n grows. The bend of "
    "KL_d at a finite depth estimates it from above. It lies in the certified band, if one is drawn: above a "
    "proven bound, and below one that is exact or holds with 99% confidence."
)
OTTER = (
    "Otter's constant, {0:.4f}: there are roughly (1/α)ᵏ unlabelled trees of size k. The tree threshold is "
    "never below s = √α = {1:.4f}, and tends to it at large λ."
)
GIANT = (
    "The fraction of vertices in the giant component of the shared edges, the root of c = 1 − exp(−λs·c). It "
    "is 0 up to λs = 1. With no known pairs, no method's overlap exceeds it."
)
CEILING = (
    "A bound from above on the mean overlap of any method at this n, without known pairs. It comes from "
    "samples of the exact posterior, drawn by a chain that starts at the truth. A longer chain tightens it. "
    "The shading is one standard error."
)
CONJECTURED = (
    "The best overlap of any method as n → ∞, given unlimited time. It is our conjecture, and small graphs "
    "can exceed it. Between its contour and the crossover lies the hard phase."
)
ASYMMETRIC = (
    "Otter's constant, {:.4f}: there are roughly (1/α)ᵏ unlabelled trees of size k. At large λ "
    "the tree threshold tends to s_a·s_b = α (Maier and Massoulié, arXiv 2504.02299)."
)
PERCOLATION = "Below this line the shared edges form no giant component."
LIMITS = (
    "These lines of theory hold only as n grows without bound. At finite n the overlap can lie above them, "
    "and the crossover below."
)
BARS = "One standard error, unless a chart says otherwise."
INCOMPLETE = (
    "Such a point lacks some of its runs. A missing run is left out of the mean. A failed one counts as "
    "overlap 0, so that no method gains by failing. A line breaks where all the runs are missing."
)


def terms(everything: Sequence[Findings]) -> list[tuple[str, str]]:
    runs, laws = [it for it in everything if it.has_runs], {it.law for it in everything}
    otter = max((it.otter for it in everything), default=0)
    levels = sorted({found.level for found in runs if found.level})
    candidates = [
        (runs, "Overlap", OVERLAP),
        *((law in laws, *definition) for law, definition in MODELS.items()),
        (any("known" in it.sizes for it in runs), "Known", KNOWN),
        (any("wrong" in found.sizes for found in runs), "Wrong", WRONG),
        (any("d" in found.summary["means"].dims for found in runs), "Best depth", BEST_DEPTH),
        (levels, "Crossover", CROSSOVER.format(" or ".join(f"{level:g}" for level in levels))),
        (len(runs) < len(everything) or laws - {None}, "Tree threshold", TREE),
        ("poisson" in laws, "α", OTTER.format(otter, otter**0.5)),
        (any(found.is_ceiling and not found.is_conjectured for found in runs), "Ceiling", CEILING),
        (any(found.is_conjectured for found in runs), "Ceiling at large n", CONJECTURED),
        ("poisson" in laws, "c(λs)", GIANT),
        ("asymmetric" in laws, "s_a·s_b = α", ASYMMETRIC.format(otter)),
        ("asymmetric" in laws, "λs = 1", PERCOLATION),
        (laws - {None}, "Large n", LIMITS),
        (everything, "Bars", BARS),
        (any(found.shortfall for found in everything), "×", INCOMPLETE),
    ]
    return [(term, text) for used, term, text in candidates if used]
