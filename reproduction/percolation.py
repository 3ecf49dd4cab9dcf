"""Test that the tree threshold is exactly 1/λ, for every mean degree up to the given one.

python -m reproduction.percolation LAM DEPTH SAMPLES
"""

import argparse
import math

from treealign.machine import cores
from treealign_kernels.models.catalogue import build_model
from treealign_kernels.trees.certificate import log_evidence_at_percolation
from treealign_kernels.trees.divergence import tally_samples
from treealign_kernels.trees.tally import LOG_L

PASS = math.log(100)  # 99% confidence


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, kind in (("lam", float), ("depth", int), ("samples", int)):
        parser.add_argument(name, type=kind)
    parser.add_argument("--threads", type=int, default=cores())
    given = parser.parse_args()
    model = build_model({"lam": given.lam, "s": 1 / given.lam})
    tally = tally_samples(model, given.depth, 0, range(given.samples), given.threads, binned=True)[-1]
    (kl, error), evidence = tally.estimate(LOG_L), log_evidence_at_percolation(given.lam, tally.log_l)
    print(f"KL_{given.depth} = {kl:.4f} ± {error:.4f}, against 2 ln λ = {2 * math.log(given.lam):.4f}")
    print(f"ln E = {evidence:.1f}: {'certified' if evidence >= PASS else 'not certified'} at 99%")


if __name__ == "__main__":
    main()
