"""The keys of [matching] that say how to align, as the settings and axes of a store."""

import functools
from collections.abc import Collection
from typing import Any

import numpy as np

from treealign_kernels.models.approximated import Approximated
from treealign_kernels.scores.seeding import takes_seeds

from .. import checks
from ..ensembles import law_notice
from ..errors import InputError
from ..own.attachments import attach_rich_graph
from ..own.extras import EXTRAS, read_rich
from ..own.sampler import numbers_in
from ..store.aligners import has_known_pairs
from ..store.implied import EDGES_ALONE, implied
from ..store.layout import Layout
from .aligners import Aligners, named_aligners
from .axes import is_axis, parse_axis, parse_labels
from .experiment import Source, Subject, Table
from .instances import extras_in, has_more_copies, parent_key
from .our_aligners import TREE
from .using import check_use, drawn_extras

MOST_GRAPHS = 26  # `replay` names them by letters


def with_methods(subject: Subject, table: Table, source: Source) -> Subject:
    """Defaults are left out of the model, as in stores that were made before there was a choice."""
    aligners = Aligners(table, source.folder, source.keys)
    axes = method_axes(table, aligners.parameters)
    seeded = has_known_pairs(axes) and takes_seeds(source.model)
    arguments = aligners.arguments(subject.axes, seeded)
    defaults = implied(subject.model)
    uses = use_labels(table["use"]) if "use" in table else [defaults["use"]]
    chosen = {"use": uses[0], "aligner": aligners.names[0]}
    if "effort" not in axes:
        chosen["effort"] = checks.effort(table.get("effort", 1))
    model = subject.model | {
        key: value for key, value in chosen.items() if key not in axes and value != defaults[key]
    }
    if np.max(axes.get("graphs", 2)) > 2 and not has_more_copies(source.model):
        raise InputError("graphs: only `erdos-renyi` and `graph`, with no law of weights, draw more than two")

    used, drawn = {extra for use in uses for extra in extras_in(use)}, drawn_extras(source.model, model)
    notices = check_use(drawn | (used if source.extras is None else source.extras), used, True)
    notices += aligners.notices(axes, used, "weights" in drawn, seeded)
    if TREE in aligners.names and isinstance(source.model.edges, Approximated):
        notices.append(law_notice(source.model.edges))
    attachments = {**subject.attachments, **aligners.attachments(arguments, uses)}
    for use in uses if source.graph is not None else ():
        if own := [extra for extra in extras_in(use) if extra not in drawn]:
            attachments[parent_key(use)] = attach_rich_graph(read_rich(source.graph, "the graph", own)[0])
    return Subject(model, subject.axes | axes, attachments, (*subject.notices, *notices), arguments)


def settings_turned_axes(table: Table, stored: Layout) -> dict[str, Any]:
    """Those that the table gave one value, and that have since become axes of the store."""
    chosen = {"aligner": next(iter(named_aligners(table))), "effort": table.get("effort", 1.0)}
    chosen |= {"use": use_labels(table["use"])[0]} if "use" in table else {}
    axes = method_axes(table, ())
    return {key: value for key, value in chosen.items() if key in stored.axes and key not in axes}


def use_labels(given: Any) -> list[str]:
    """A list of extras is one value, and a list of such lists an axis."""
    labels = []
    for chosen in given if _is_use_axis(given) else [given]:
        chosen = [chosen] if isinstance(chosen, str) else chosen
        if not isinstance(chosen, list | tuple) or not all(extra in EXTRAS for extra in chosen):
            raise InputError(f"use: must list some of {', '.join(EXTRAS)}, not {chosen!r:.60}")
        labels.append("+".join(extra for extra in EXTRAS if extra in chosen) or EDGES_ALONE)
    return labels


def _is_use_axis(given: Any) -> bool:
    return isinstance(given, list | tuple) and any(isinstance(value, list | tuple) for value in given)


def known_axis(table: Table) -> dict[str, np.ndarray]:
    """It is empty if the table has none."""

    def check(value: Any) -> float:
        return checks.real(
            "known", value, "from 0 to below 1, the share of pairs", lambda share: 0 <= share < 1
        )

    return {"known": parse_axis("known", table["known"], check)} if "known" in table else {}


def method_axes(table: Table, parameters: Collection[str]) -> dict[str, np.ndarray]:
    """In the order of the store."""
    numbers = {
        "wrong": lambda value: checks.real(
            "wrong", value, "from 0 to 1, the share of known pairs", lambda share: 0 <= share <= 1
        ),
        "graphs": lambda value: checks.whole("graphs", value, 2, MOST_GRAPHS),
    }
    axes = known_axis(table)
    axes |= {name: parse_axis(name, table[name], check) for name, check in numbers.items() if name in table}
    if "wrong" in axes and axes["wrong"].any() and not np.any(axes.get("known", 0)):
        raise InputError("wrong: is a share of the known pairs, and there are none; add `known`")
    if _is_use_axis(table.get("use")):
        axes["use"] = parse_labels("use", use_labels(table["use"]))
    if is_axis(table.get("aligner")):
        axes["aligner"] = parse_labels("aligner", list(named_aligners(table)))
    if is_axis(table.get("effort")):
        axes["effort"] = parse_axis("effort", table["effort"], checks.effort)
    return axes | {name: _parameter_axis(name, table[name]) for name in sorted(parameters) if name in table}


def _parameter_axis(name: str, given: Any) -> np.ndarray:
    if values := numbers_in(given):
        whole = all(hasattr(value, "__index__") for value in values)
        check = functools.partial(checks.real, name, meaning="that is finite", allows=lambda _: True)
        return parse_axis(name, given, (lambda value: int(check(value))) if whole else check)
    return parse_labels(name, list(given) if isinstance(given, list | tuple | np.ndarray) else [given])
