"""The commands and their options. Nothing slow is imported here."""

import argparse
from typing import Any

from .generate_options import generate_options


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any) -> None:
        from importlib.metadata import version

        print("treealign", version("treealign"))
        parser.exit()


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="treealign",
        description="Align two graphs, or map where alignment is possible.",
        allow_abbrev=False,
    )
    top.add_argument("--version", action=_Version, nargs=0, help="print the version")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, module: str, text: str) -> argparse.ArgumentParser:
        added = commands.add_parser(
            name, help=text, description=f"{text[0].upper()}{text[1:]}.", allow_abbrev=False
        )
        added.set_defaults(module=module)
        return added

    sweep = command("sweep", "sweeping", "compute what a store lacks of a sweep, then write its report")
    sweep.add_argument(
        "spec", metavar="SPEC", help="a TOML file, or the name of a shipped sweep such as `quick`"
    )
    sweep.add_argument(
        "--out", metavar="STORE", help="the zarr store (default: the sweep's name, with .zarr)"
    )
    where = sweep.add_mutually_exclusive_group()
    where.add_argument("--workers", type=int, metavar="N", help="cores to use on this machine (default: all)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="use this dask scheduler")
    where.add_argument(
        "--cluster", metavar="FILE", help="submit workers to the batch system that FILE describes"
    )
    sweep.add_argument(
        "--dry-run", action="store_true", help="print the cost, and any job script; run nothing"
    )
    sweep.add_argument(
        "--recompute", action="store_true", help="replace [matching] runs by an older revision of the method"
    )
    sweep.add_argument("--no-report", action="store_true", help="do not write the report")

    command("status", "sweeping", "show what a store holds, and what failed").add_argument(
        "store", metavar="STORE"
    )

    report = command("report", "sweeping", "write index.html, figures and tables")
    report.add_argument("stores", metavar="STORE", nargs="+", help="several are compared in one report")
    report.add_argument("--out", metavar="FOLDER", help="default: beside the first store, ending in -report")

    merge = command("merge", "sweeping", "join stores that were computed apart")
    merge.add_argument("stores", metavar="STORE", nargs="+")
    merge.add_argument("--out", metavar="STORE", required=True, help="a new store, or one to add to")

    _align_options(
        command("align", "aligning", "match the vertices of two graphs; writes a,b,probability as CSV")
    )

    generate_options(
        command("generate", "aligning", "write a pair of correlated graphs: a.txt, b.txt and truth.csv")
    )
    return top


def _align_options(align: argparse.ArgumentParser) -> None:
    for name in "ab":
        align.add_argument(
            name, metavar=name.upper(), help="an edge list, a matrix, or a file of most graph programs"
        )
    align.add_argument("--out", metavar="FILE", help="default: standard output")
    align.add_argument("--report", metavar="FILE.html", help="also write a page about the alignment")
    align.add_argument("--rivals", metavar="FOLDER", help="also write any other matchings that fit as well")
    align.add_argument("--explain", action="store_true", help="print the time and score of each stage")
    align.add_argument("--truth", metavar="FILE", help="the true pairs, used only to report the accuracy")
    align.add_argument(
        "--candidates", type=int, default=1, metavar="K", help="list the best K partners of each vertex"
    )

    method = align.add_argument_group("the method")
    method.add_argument(
        "--method",
        choices=("matching", "tree"),
        default="matching",
        help="default: matching; tree is the paper's",
    )
    method.add_argument(
        "--lam", type=float, metavar="X", help="mean degree, for the tree method (default: measured)"
    )
    method.add_argument(
        "--s", type=float, metavar="X", help="chance that an edge is in both (default: learned)"
    )
    method.add_argument(
        "--depth", type=int, metavar="D", help="depth, or most rounds (default: chosen from the graphs)"
    )
    method.add_argument(
        "--effort", type=float, default=1.0, metavar="X", help="scales the budget of the search (default: 1)"
    )
    method.add_argument("--seed", type=int, default=0, metavar="K", help="of the random choices (default: 0)")
    method.add_argument("--threads", type=int, metavar="N", help="default: all cores")

    known = align.add_argument_group("what is already known (A's label first)")
    known.add_argument("--seeds", metavar="FILE", help="pairs that are right")
    known.add_argument("--forbidden", metavar="FILE", help="pairs that are wrong")
    known.add_argument(
        "--prior", metavar="FILE", help="pairs, each with how many times likelier it is than others"
    )
    known.add_argument(
        "--weights",
        nargs="?",
        const=True,
        default=False,
        metavar="NAME",
        help="use edge weights: the third column, or the one named",
    )
    known.add_argument("--directed", action="store_true", help="use the directions of edges")
    known.add_argument(
        "--types",
        nargs="?",
        const=True,
        default=False,
        metavar="NAME",
        help="use edge types: the third column, or the one named",
    )
    known.add_argument(
        "--attributes", nargs=2, metavar=("FILE_A", "FILE_B"), help="tables of vertex attributes, label first"
    )

    files = align.add_argument_group("when a file is ambiguous")
    files.add_argument(
        "--format",
        default="auto",
        metavar="NAME",
        help="such as edgelist, adjlist, matrix, sif or excel:SHEET; NAME,NAME gives A's and B's",
    )
    files.add_argument("--delimiter", help="comma, semicolon, tab, space, or any one character")
    files.add_argument("--encoding", help="such as cp1251 (default: UTF-8 or UTF-16, else cp1252)")
    files.add_argument(
        "--header", action=argparse.BooleanOptionalAction, help="whether the first row names the columns"
    )
    files.add_argument("--skip", type=int, default=0, metavar="N", help="ignore the first N lines")
    files.add_argument(
        "--columns", type=int, nargs=2, metavar=("I", "J"), help="the two label columns, from 1"
    )
    files.add_argument(
        "--comments", action=argparse.BooleanOptionalAction, help="whether #, %% and // begin comments"
    )
