"""The aligners that a [matching] table lists, and what each is given."""

import re
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from .. import checks
from ..errors import InputError
from ..own.attachments import Attachment, attach_code
from ..own.code import Code, find_code, name_of
from ..own.extras import listed
from ..store.aligners import CODE_PREFIX, KNOWN, Arguments
from ..store.implied import OUR_METHOD
from .axes import is_axis, parse_axis
from .experiment import Table
from .instances import extras_in
from .names import KEYS, TAKEN, YIELDING_KEYS
from .our_aligners import TREE
from .own_aligner import BY_NAME, OFFERED

OURS = (OUR_METHOD, TREE)
# Names that no parameter can have. An aligner may have a depth, since this table has none.
NOT_PARAMETERS = {*TAKEN, *YIELDING_KEYS, *OFFERED, *BY_NAME, "use", "calibration_error"} - {"depth"}


def named_aligners(table: Table) -> dict[str, Any]:
    """By the name that each has in the store: one of OURS, "module:name", or a function."""
    given = table.get("aligner", OUR_METHOD)
    if isinstance(given, Mapping):
        for name, aligner in given.items():
            plain = isinstance(name, str) and re.fullmatch(r"\w[\w .:<>+-]{0,119}", name)
            if not plain or (name != aligner and (name in OURS or aligner in OURS)):
                raise InputError(
                    f"aligner: {name!r} cannot be the name of {aligner!r:.60}; use letters and digits, and "
                    'keep "matching" and "tree" for ours'
                )
        aligners = dict(given)
    else:
        aligners = {}
        for aligner in given if is_axis(given) else [given]:
            if (name := aligner if isinstance(aligner, str) else name_of(aligner)) in aligners:
                raise InputError(
                    f"aligner: {name} is listed twice; list it once, or give each a name, as in "
                    'aligner = { first = "mine:f", second = "mine:g" }'
                )
            aligners[name] = aligner
    if not aligners:
        raise InputError("aligner: the axis is empty; give at least one value")
    return aligners


class Aligners:
    """Those of one table, with the user's functions imported."""

    def __init__(self, table: Table, folder: Path, model_keys: Collection[str]) -> None:
        self.table, self.names = table, list(given := named_aligners(table))
        for word in (word for word in given.values() if isinstance(word, str) and ":" not in word):
            if word not in OURS:
                raise InputError(
                    "aligner: must be a Python function, or 'module:name' of one, or matching or tree, "
                    f"not {word!r:.60}"
                )
        self.own: dict[str, Code] = {
            name: find_code("aligner", aligner, folder) for name, aligner in given.items() if name not in OURS
        }
        named = [key for key in table if key not in model_keys and self.takers(key)]
        self.parameters = sorted(key for key in named if key not in NOT_PARAMETERS)
        for key in (key for key in named if key in NOT_PARAMETERS - {*KEYS, *YIELDING_KEYS, "n", "use"}):
            raise InputError(
                f"aligner: the name `{key}` is taken; rename that argument of {self.takers(key)[0]}"
            )

    def takers(self, key: str) -> list[str]:
        ours = {OUR_METHOD: ("effort", "graphs"), TREE: ("depth",)}
        return [
            name
            for name in self.names
            if (self.own[name].names(key) if name in self.own else key in ours[name])
        ]

    def arguments(self, model_axes: Collection[str], seeded: bool) -> Arguments:
        """Checks that each can be called with them. If `seeded`, the tree method gets the known pairs."""
        if "effort" in self.table and not self.takers("effort"):
            raise InputError('effort: only the matching method has one; remove it, or list "matching" too')
        if TREE in self.names and "depth" in self.table:
            parse_axis(
                "depth", self.table["depth"], lambda depth: checks.whole("depth", depth, 1, checks.MOST_DEPTH)
            )
        offered = [*model_axes, *self.parameters, *(["effort"] if "effort" in self.table else [])]
        given = {
            name: tuple(sorted(key for key in offered if name in self.takers(key)))
            for name in self.names
            if name != OUR_METHOD
        }
        if seeded and TREE in given:
            given[TREE] += (KNOWN,)
        return Arguments(tuple(self.parameters), given)

    def attachments(self, arguments: Arguments, uses: Collection[str]) -> dict[str, Attachment]:
        always = [extra for extra in BY_NAME if all(extra in extras_in(use) for use in uses)]
        for name, code in self.own.items():
            named = [extra for extra in always if code.names(extra)]
            code.check_call(
                (*OFFERED, *named, *arguments.given[name]), ", or any key that you add to the table"
            )
        return {CODE_PREFIX + name: attach_code(code) for name, code in self.own.items()}

    def notices(
        self, axes: Mapping[str, np.ndarray], used: Collection[str], weight_law: bool, seeded: bool
    ) -> Iterator[str]:
        """Of all that some aligner is not given."""
        many = np.max(axes.get("graphs", 2)) > 2
        if many and OUR_METHOD not in self.names:
            raise InputError('graphs: only the matching method aligns more than two; list "matching" too')
        if "approximation" in self.table and TREE not in self.names:
            yield 'only the aligner "tree" has an approximation'
        for name in (name for name in self.names if name != OUR_METHOD):
            code = self.own.get(name)
            if code:
                unseen = [extra for extra in BY_NAME if extra in used and not code.names(extra)]
            else:
                unseen = [extra for extra in used if extra != "weights" or not weight_law]
            parts = [f"the {listed(unseen)}"] if unseen else []
            if np.any(axes.get("known", 0)) and not (code.taken(["seeds"]) if code else seeded):
                parts.append("the known pairs")
            if many:
                parts.append("more than two graphs")
            if parts:
                yield f"the aligner {name} does not take {', nor '.join(parts)}"
