"""Numbers, labels and options as a reader should see them, on a page or in a summary."""

import os
import re
import shlex
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

SAMPLE = 2000  # labels in which shared beginnings are sought
SHORT = 20  # characters that fit a table's column on a phone
LEAST_CUT = 8  # characters; a shorter beginning is not worth an ellipsis
COMMON = 0.03  # of the labels, that must share a beginning
WORTHLESS = 0.05  # bits
MOST_NAMED = 3  # attributes, in one sentence


def percent(share: float) -> str:
    """It says 100% only of all, and 0% only of none."""
    if 0 < share < 0.0005 or 0.9995 <= share < 1:
        return "<0.1%" if share < 0.5 else ">99.9%"
    return f"{share:.1%}" if 0 < share < 0.01 or 0.99 < share < 1 else f"{share:.0%}"


def worthy_attributes(worths: Mapping[str, float]) -> dict[str, float]:
    """The user did not ask about self-loops, so they are mentioned only if they told something."""
    return {name: bits for name, bits in worths.items() if name != "self-loops" or bits > WORTHLESS}


def most_telling(worths: Mapping[str, float]) -> list[str]:
    """Name the few attributes that told the most about the pairs, the best first."""
    return sorted((name for name in worths if worths[name] > WORTHLESS), key=lambda name: -worths[name])[
        :MOST_NAMED
    ]


def transform_in_words(transform: Mapping[str, Any]) -> str:
    shift = ", ".join(f"{value:.6g}" for value in transform["shift"])
    bent = f", and bent by about {transform['bend']:.3g}" if transform.get("bend") else ""
    return (
        f"B is A {'mirrored, ' * transform['mirrored']}turned by {round(transform['degrees'], 1) + 0:.1f} "
        "degrees, scaled by "
        f"{transform['scale']:.4g} and shifted by ({shift}){bent}; partners then lie about "
        f"{transform['error']:.3g} apart"
    )


def as_flags(options: Mapping[str, Any]) -> str:
    """The arguments of a Python call, as the command line spells them."""

    def spelt(name: str, value: Any) -> str:
        values = value if isinstance(value, list) else [] if isinstance(value, bool) else [value]
        return " ".join(
            [
                f"--{'no-' * (value is False)}{name.replace('_', '-')}",
                *(shlex.quote(str(one)) for one in values),
            ]
        )

    return " ".join(spelt(name, value) for name, value in options.items())


def shared_beginnings(labels: Sequence[Hashable]) -> list[str]:
    """Those that many long labels have, such as the namespaces of URIs. The longest come first."""
    texts = [str(label) for label in labels[:: len(labels) // SAMPLE + 1]]
    found, waiting = list[str](), [([text for text in texts if len(text) > SHORT], 0)]
    while waiting:
        (some, start), groups = waiting.pop(), defaultdict(list)
        for text in some:
            groups[text[: start + 1]].append(text)
        for group in groups.values():
            if len(set(group)) >= max(2, COMMON * len(texts)):
                whole = os.path.commonprefix(group)  # noqa: RUF071 (they are no paths)
                word = re.search(r"[^\W_]{0,12}$" if "://" not in whole else r"[^/#]{0,12}$", whole)
                found.append(
                    whole[: word.start()]
                    if word and word.start() and not whole[word.start() - 1].isalnum()
                    else whole[:-4]
                )
                waiting.append(([text for text in group if len(text) > len(whole) + SHORT], len(whole)))
    return sorted(
        {beginning for beginning in found if len(beginning) >= LEAST_CUT}, key=lambda text: (-len(text), text)
    )


def namespaces(names: Sequence[str]) -> list[str]:
    """Of those that are URIs, however few share them. The longest come first."""
    found = {whole[0] for name in names if (whole := re.match(r"\w+://.*[/#](?=.)", name))}
    return sorted(found, key=lambda text: (-len(text), text))


def shortened(label: Hashable, beginnings: Sequence[str]) -> str:
    """As `shortened` in assets/labels.js."""
    text = str(label)
    return next((f"…{text[len(cut) :]}" for cut in beginnings if text.startswith(cut) and text != cut), text)
