"""The options of `generate`. Nothing slow is imported here."""

import argparse


def generate_options(generate: argparse.ArgumentParser) -> None:
    generate.add_argument("--n", type=int, required=True, help="vertices")
    generate.add_argument("--lam", type=float, required=True, metavar="X", help="mean degree")
    generate.add_argument(
        "--s", type=float, required=True, metavar="X", help="chance that an edge is in both"
    )
    generate.add_argument("--seed", type=int, default=0, metavar="K", help="default: 0")
    generate.add_argument("--out", required=True, metavar="FOLDER")
