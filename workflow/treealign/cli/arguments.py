"""The commands and their options. Nothing slow is imported here."""

import argparse
from typing import Any

from .align_options import align_options, many_options, table_options
from .generate_options import generate_options
from .qap_options import qap_options
from .reading_options import inspect_options
from .sweep_options import sweep_commands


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

    sweep_commands(command)
    align_options(
        command("align", "aligning", "match the vertices of two graphs; writes a,b,probability as CSV")
    )
    table_options(
        command("align-tables", "aligning", "match the records of two tables; writes a,b,probability as CSV")
    )
    many_options(
        command(
            "align-many",
            "aligning_many",
            "match the vertices of three or more graphs; writes a row for each thing",
        )
    )
    qap_options(command("qap", "assigning", "find the matching with the best stated objective; writes a,b"))
    inspect_options(command("inspect", "inspecting", "show how a graph file would be read"))
    generate_options(
        command("generate", "generating", "write a pair of correlated graphs: a.txt, b.txt and truth.csv")
    )
    return top
