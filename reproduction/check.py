"""Check the paper's claims against stores. Exits with 1 if one does not hold, and 2 if a store is missing.

python -m reproduction.check paper --stores results
"""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

import treealign as ta

from .choosing import chosen, command
from .publishing import print_claims


def options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--stores", type=Path, default=Path("results"), help="their folder (default: results)"
    )


def check(given: Namespace, unknown: list[str]) -> int:
    if unknown:
        raise ta.InputError(f"{unknown[0]} is not an option; see --help")
    verdicts = []
    for study in chosen(given.studies):
        _, claims = study.findings(given.stores)
        print_claims(study, claims)
        verdicts += [claim.holds for claim in claims if claim.holds is not None]
    print(f"{sum(verdicts)} of {len(verdicts)} claims hold")
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(command(__doc__, options, check))
