"""Measure speed and memory, and regenerate the tables of docs/performance.md.

python benchmarks/performance.py --peer PATH --write
"""

import argparse
from pathlib import Path

import kernel_speed
import sweep_speed
from timing import publish

PAGE = Path(__file__).parents[1] / "docs" / "performance.md"
SECTIONS = {
    function.__name__: function
    for function in (
        kernel_speed.graphs,
        kernel_speed.scale,
        kernel_speed.trees,
        sweep_speed.start,
        sweep_speed.mixed,
        sweep_speed.many,
        sweep_speed.driver,
    )
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--peer", type=Path, help="the binary of the authors' C program")
    parser.add_argument("--seeds", type=int, default=3, help="graphs for the C program in each case")
    parser.add_argument(
        "--patience", type=float, default=25, help="seconds after which a run of it is extrapolated"
    )
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=list(SECTIONS))
    parser.add_argument("--write", action="store_true", help="update the docs")
    options = parser.parse_args()
    for name in options.only:
        publish(PAGE, name, SECTIONS[name](options), options.write)
