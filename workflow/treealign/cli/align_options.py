"""The options of `align`, `align-tables` and `align-many`."""

import argparse

from .reading_options import bipartite_option, reading_options, table_reading_options

GRAPH = "an edge list, a matrix, RDF, or a file of most graph programs"
TABLE = "a row for each record, label first: CSV or other delimited text, Excel, or Parquet"


def align_options(align: argparse.ArgumentParser) -> None:
    for name in "ab":
        align.add_argument(name, metavar=name.upper(), help=GRAPH)
    _pair_output_options(align)
    method = _search_options(align)
    method.add_argument(
        "--method",
        choices=("matching", "tree"),
        default="matching",
        help="default: matching; tree is the paper's",
    )
    method.add_argument("--approximation", choices=("bethe",), help="lets the tree method take any degree")
    method.add_argument(
        "--lam", type=float, metavar="X", help="mean degree, for the tree method (default: measured)"
    )
    method.add_argument(
        "--s", type=float, metavar="X", help="chance that an edge is in both (default: learned)"
    )
    method.add_argument(
        "--depth", type=int, metavar="D", help="depth, or most rounds (default: chosen from the graphs)"
    )

    known = _pair_evidence_options(align)
    known.add_argument(
        "--attributes",
        nargs=2,
        metavar=("FILE_A", "FILE_B"),
        help="tables of vertex attributes, label first; or the graphs' own files",
    )
    _evidence_options(known)
    bipartite_option(known)
    reading_options(align)


def table_options(tables: argparse.ArgumentParser) -> None:
    for name in "ab":
        tables.add_argument(name, metavar=name.upper(), help=TABLE)
    _pair_output_options(tables)
    _search_options(tables)
    _column_options(_pair_evidence_options(tables))
    table_reading_options(tables)


def _pair_output_options(command: argparse.ArgumentParser) -> None:
    _output_options(command)
    command.add_argument(
        "--out-format",
        choices=("csv", "sssom", "sameas"),
        help="default: csv; between IRIs, sssom for an --out in .sssom.tsv, and sameas for .ttl or .nt",
    )
    command.add_argument("--save", metavar="FILE", help="also write the whole result, for a later --start")
    command.add_argument("--rivals", metavar="FOLDER", help="also write any other matchings that fit as well")
    command.add_argument(
        "--explain", action="store_true", help="print the time and score of each stage, and the verdict"
    )
    command.add_argument(
        "--candidates", type=int, default=1, metavar="K", help="list the best K partners for each label of A"
    )


def _pair_evidence_options(command: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    known = command.add_argument_group("what is already known (A's label first)")
    known.add_argument("--seeds", metavar="FILE", help="pairs that are right")
    known.add_argument("--forbidden", metavar="FILE", help="pairs that are wrong")
    known.add_argument("--start", metavar="FILE", help="go on from the result that --save wrote")
    known.add_argument(
        "--prior", metavar="FILE", help="pairs, each with how many times likelier it is than others"
    )
    known.add_argument(
        "--similarity",
        metavar="FILE",
        help="scores of pairs in any unit: a BLAST table, e-values, cosines, a matrix",
    )
    known.add_argument(
        "--position",
        nargs="+",
        metavar="COLUMN",
        help="two or three attributes that are coordinates, in any two frames",
    )
    return known


def many_options(many: argparse.ArgumentParser) -> None:
    many.add_argument("graphs", nargs="+", metavar="GRAPH", help=GRAPH)
    _output_options(many)
    many.add_argument(
        "--consensus", metavar="FILE", help="also write the edges between the rows of the output, as CSV"
    )
    _search_options(many)
    known = many.add_argument_group("what is already known")
    known.add_argument(
        "--seeds", metavar="FILE", help="a row for each known thing, and a column for each graph"
    )
    known.add_argument(
        "--similarity",
        nargs="+",
        metavar="FILE",
        help="scores of pairs; if the graphs share labels, in the order 1-2, 1-3, ..., 2-3, ...",
    )
    known.add_argument(
        "--attributes", nargs="+", metavar="FILE", help="a table of vertex attributes for each graph"
    )
    _evidence_options(known)
    reading_options(many)


def _output_options(command: argparse.ArgumentParser) -> None:
    command.add_argument("--out", metavar="FILE", help="default: standard output")
    command.add_argument("--report", metavar="FILE.html", help="also write a page about the alignment")
    command.add_argument(
        "--show", nargs="+", metavar="COLUMN", help="add these attributes, such as names, to the CSV"
    )
    command.add_argument(
        "--min-probability", type=float, default=0.0, metavar="P", help="leave less likely pairs unmatched"
    )
    command.add_argument(
        "--truth", metavar="FILE", help="in the form of --seeds; used only to report the accuracy"
    )


def _search_options(command: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    method = command.add_argument_group("the method")
    method.add_argument(
        "--effort", type=float, default=1.0, metavar="X", help="scales the budget of the search (default: 1)"
    )
    method.add_argument("--seed", type=int, default=0, metavar="K", help="of the random choices (default: 0)")
    method.add_argument("--threads", type=int, metavar="N", help="default: all cores")
    return method


def _column_options(known: argparse._ArgumentGroup) -> None:
    known.add_argument("--same", nargs="+", metavar="COLUMN", help="attributes on which partners must agree")
    known.add_argument(
        "--text-model",
        metavar="NAME",
        help="also compare text by meaning, with this sentence-transformers model",
    )


def _evidence_options(known: argparse._ArgumentGroup) -> None:
    _column_options(known)
    known.add_argument(
        "--no-attributes", action="store_true", help="do not compare the literals of RDF graphs"
    )
    known.add_argument("--directed", action="store_true", help="use the directions of edges")
    for name in ("weights", "types"):
        text = f"use edge {name}: the third column, or the one named"
        known.add_argument(f"--{name}", nargs="?", const=True, default=False, metavar="NAME", help=text)
