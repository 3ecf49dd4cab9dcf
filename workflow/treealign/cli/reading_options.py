"""The options that say how files are read."""

import argparse

AMBIGUOUS = "when a file is ambiguous"


def inspect_options(command: argparse.ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE", help="a graph, in any format that align reads")
    command.add_argument("--directed", action="store_true", help="read the directions of edges")
    for name in ("weights", "types"):
        text = f"read the {name} of edges, from the column that is named or is found"
        command.add_argument(f"--{name}", nargs="?", const=True, default=False, metavar="NAME", help=text)
    bipartite_option(command)
    reading_options(command)


def bipartite_option(command: argparse._ActionsContainer) -> None:
    command.add_argument(
        "--bipartite",
        action="store_true",
        help="the two label columns, or a matrix's rows and columns, are two kinds of vertex",
    )


def reading_options(command: argparse.ArgumentParser) -> None:
    files = command.add_argument_group(AMBIGUOUS)
    files.add_argument(
        "--format",
        default="auto",
        metavar="NAME",
        help="such as edgelist, adjlist, matrix, sif or excel:SHEET; NAME,NAME gives A's and B's",
    )
    files.add_argument(
        "--repeats",
        choices=("mean", "sum"),
        default="mean",
        help="of the weights of an edge that has several rows (default: mean)",
    )
    files.add_argument(
        "--columns", type=int, nargs=2, metavar=("I", "J"), help="the two label columns, from 1"
    )
    _text_options(files)


def table_reading_options(command: argparse.ArgumentParser) -> None:
    files = command.add_argument_group(AMBIGUOUS)
    files.add_argument(
        "--format",
        default="auto",
        metavar="excel:SHEET",
        help="the sheet of a workbook; two, with a comma between them, give A's and B's",
    )
    _text_options(files)


def _text_options(files: argparse._ArgumentGroup) -> None:
    files.add_argument("--delimiter", help="comma, semicolon, tab, space, or any one character")
    files.add_argument("--encoding", help="such as cp1251 (default: UTF-8 or UTF-16, else cp1252)")
    files.add_argument(
        "--header", action=argparse.BooleanOptionalAction, help="whether the first row names the columns"
    )
    files.add_argument("--skip", type=int, default=0, metavar="N", help="ignore the first N lines")
    files.add_argument(
        "--comments", action=argparse.BooleanOptionalAction, help="whether #, %% and // begin comments"
    )
