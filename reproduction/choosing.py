"""Every study, and the part of the command line that chooses among them."""

import sys
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Callable, Sequence

import treealign as ta

from . import beyond, bounds, depths, diagram, estimators, large_degree, phases, trees
from .study import Study

STUDIES = [
    it
    for module in (depths, phases, trees, estimators, diagram, bounds, large_degree, beyond)
    for it in vars(module).values()
    if isinstance(it, Study)
]


def chosen(names: Sequence[str]) -> list[Study]:
    return [study for study in STUDIES if study.name in names or study.group in names]


def command(
    description: str, options: Callable[[ArgumentParser], None], action: Callable[[Namespace, list[str]], int]
) -> int:
    names = ["paper", "beyond", *(study.name for study in STUDIES)]
    parser = ArgumentParser(
        description=description, formatter_class=RawDescriptionHelpFormatter, allow_abbrev=False
    )
    parser.add_argument("studies", nargs="+", choices=names, metavar="STUDY", help=", ".join(names))
    options(parser)
    try:
        return action(*parser.parse_known_args())
    except (ta.InputError, OSError) as error:
        print(f"reproduction: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 1
