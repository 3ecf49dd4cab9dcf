"""The user's own observables: a variable of the store for each, with a marker of its own."""

import numbers
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from treealign_kernels.graph.graph import Pair

from ..errors import InputError
from ..own.attachments import Attachment, Attachments, attach_code
from ..own.code import Code, find_code
from ..store.layout import Variable
from .names import TAKEN

ROLES = ("graph", "ensemble", "aligner")  # the first word of every attachment that is not an observable
MOST_NUMBERS = 100  # in one dict. Each is a variable, with files of its own
RESERVED = ("calibration_error",)  # variables that only some tables have
OWNER = "/"  # in the values of a run, between an observable's name and a key of its dict


def attach_observables(
    given: Any, offered: Collection[str], axes: Collection[str], folder: Path
) -> dict[str, Attachment]:
    """From one function, a list of them, or a table that names them. `axes` are those of the model."""
    listed = given if isinstance(given, list | tuple) else [given]
    attached: dict[str, Attachment] = {}
    for key, it in given.items() if isinstance(given, Mapping) else ((None, it) for it in listed):
        code = find_code("observable", it, folder)
        told = tuple(sorted(axis for axis in axes if axis not in offered and code.names(axis)))
        code.check_call((*offered, *told), ", or an axis of the model")
        name = re.split("[:.]", code.name)[-1] if key is None else key
        check_name(name, attached)
        attached[name] = replace(attach_code(code), told=told)
    return attached


def check_name(name: str, others: Collection[str]) -> None:
    if not _is_free(name, others):
        raise InputError(
            f"observables: {name!r} is taken, or cannot name a variable; "
            'give another name, as in observables = { my_name = "module:name" }'
        )


def _is_free(name: Any, others: Collection[str]) -> bool:
    """It names a folder of the store, on a disk that may ignore case."""
    return (
        isinstance(name, str)
        and bool(re.fullmatch(r"(?!\w*_(done|stderr)$)[A-Za-z]\w{0,59}", name, re.ASCII))
        and name.lower() not in {it.lower() for it in (*TAKEN, *others)}
    )


def observables_in(attachments: Attachments) -> Attachments:
    return {name: it for name, it in attachments.items() if name.partition(" ")[0] not in ROLES}


def marker_of(name: str) -> str:
    return f"{name}_done"


def variables_of(attachments: Attachments, inner: tuple[str, ...]) -> dict[str, Variable]:
    variables = {}
    for name, it in observables_in(attachments).items():
        variables[name] = Variable(f"the observable {it.name}", inner, marker_of(name))
        variables[marker_of(name)] = Variable(f"depth to which {name} is finished", dtype="int64")
    return variables


def measure(
    attachments: Attachments, pair: Pair, offered: Mapping[str, Any], cell: Mapping[str, Any]
) -> dict[str, float]:
    """Each gets graphs, dicts and small arrays of its own to change. The caller protects a large array."""
    values, observables = dict[str, float](), observables_in(attachments)
    for name, attachment in observables.items():
        code, given = attachment.load(), {**offered, "truth": pair.truth}
        given |= {axis: cell[axis] for axis in attachment.told}
        copies = {key: _copy(given[key]) for key in code.taken(given)}
        value = code.call((pair.a.adjacency(), pair.b.adjacency()), copies)
        if not isinstance(value, Mapping):
            values[name] = _number(code, value)
            continue
        if len(value) > MOST_NUMBERS:
            raise code.fault(f"returned {len(value):,} numbers, and the most is {MOST_NUMBERS}")
        for key, number in value.items():
            others = (
                *cell,
                *RESERVED,
                *(observables.keys() - {name}),
                *(it.split(OWNER)[-1] for it in values),
            )
            if not _is_free(key, others):
                raise code.fault(f"returned the key {key!r:.60}, which is taken or cannot name a variable")
            values[f"{name}{OWNER}{key}"] = _number(code, number)
    return values


def _number(code: Code, value: Any) -> float:
    if not isinstance(value, numbers.Real | np.bool_):
        raise code.fault(f"must return one number, or a dict of numbers, not {value!r:.60}")
    return float(value)


def stacked(rows: Sequence[Mapping[str, Any]]) -> dict[str, np.ndarray]:
    """Return an array for each name, with the rows along its first axis. Where a row lacks it, it is NaN."""
    examples = {name: value for row in rows for name, value in row.items()}
    return {
        name: np.array([row[name] if name in row else np.full(np.shape(example), np.nan) for row in rows])
        for name, example in examples.items()
    }


def by_variable(
    values: Mapping[str, np.ndarray], attachments: Attachments
) -> tuple[dict[str, np.ndarray], dict[str, Variable]]:
    """Name the stacked values of runs as the store does, and describe the variables that dicts have added."""
    added: dict[str, Variable] = {}
    for name in (name for name in values if OWNER in name):
        owner, key = name.split(OWNER)
        if key in added:
            raise ValueError(f"two observables have returned the key {key!r}")
        inner = ("d",) * (values[name].ndim - 1)
        added[key] = Variable(f"{key}, of the observable {attachments[owner].name}", inner, marker_of(owner))
    named: dict[str, np.ndarray] = {}
    for name, array in values.items():  # an observable's own name may be a key in some runs only
        key = name.split(OWNER)[-1]
        named[key] = np.fmax(named[key], array) if key in named else array
    return named, added


def _copy(value: Any) -> Any:
    return value.copy() if isinstance(value, dict) or np.ndim(value) == 1 else value
