"""From a line of text to its fields."""

import re
from functools import cache

from ...errors import InputError

DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "space": " "}
COMMENTS = ("#", "%", "//")
BLANK = re.compile(r"[\s,;]*|```\w*\s*|\|( ?:?-{3,}:? ?\|)+")  # or a fence or a rule, from Markdown
NUMBER = re.compile(r"[-+]?(\d+(?:[.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?")
WHOLE = re.compile(r"[0-9]{1,18}")  # and within 64 bits
ATTRIBUTES = re.compile(r"[ \t,;]\{(?:'.*)?\}$")  # as networkx writes them
AFTERTHOUGHT = re.compile(rf"{ATTRIBUTES.pattern}|\s# [^\d\"][^\"]*$")
QUOTED = r'"((?:[^"]|"")*)"'
TUPLE = r"\([^()]*\)"  # the label of a vertex of a grid, in networkx
TUPLE_PAIR, TUPLE_OR_WORD = re.compile(rf"\s*{TUPLE} +{TUPLE}(\s|$)"), re.compile(rf"{TUPLE}|\S+")
SNIFFED_LINES, SNIFFED_CHARACTERS = 2000, 10**6  # each is split in five ways


def split_line(
    line: str, delimiter: str, marks: tuple[str, ...] = COMMENTS, width: int = 2
) -> list[str] | None:
    """None if the quotes make no sense. Empty fields at the end are dropped, and so is a closing comment.

    The first `width` fields cannot begin a comment.
    """
    line = line.rstrip()
    if line.endswith("}") and (attributes := ATTRIBUTES.search(line)):
        head = split_line(line[: attributes.start()], delimiter, marks, width)
        return head and head + re.findall(r"'weight': (?:np\.\w+\()?([^,})]+)", attributes[0])
    if delimiter == " " and line.lstrip().startswith("(") and TUPLE_PAIR.match(line):
        fields: list[str] | None = TUPLE_OR_WORD.findall(line)
    elif '"' in line:
        fields = _split_quoted(line, delimiter)
    elif delimiter == " ":
        fields = line.split()
    else:
        fields = [field.strip() for field in line.split(delimiter)]
        if marks and len(fields) > 1 and re.search(r"\s# \D", fields[-1]):
            fields[-1] = re.split(r"\s+# ", fields[-1])[0]
    if fields is None:
        return None
    if len(fields) > width and any(mark in line for mark in marks):
        del fields[next((k for k in range(width, len(fields)) if fields[k].startswith(marks)), len(fields)) :]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def _split_quoted(line: str, delimiter: str) -> list[str] | None:
    field, fields, at = _field_pattern(delimiter), [], 0
    while at < len(line):
        if not (found := field.match(line, at)):
            return None
        fields.append(found[2].strip() if found[1] is None else found[1].replace('""', '"'))
        at = found.end()
    return fields


@cache
def _field_pattern(delimiter: str) -> re.Pattern[str]:
    mark = re.escape(delimiter)
    return re.compile(
        rf'\s*(?:{QUOTED}|([^\s"]\S*))(?:\s+|$)'
        if delimiter == " "
        else rf' *(?:{QUOTED} *|((?![ "])[^{mark}]*))(?:{mark}|$)'
    )


def find_delimiter(lines: list[tuple[int, str]], name: str) -> str:
    step = max(len(lines) // SNIFFED_LINES, sum(len(line) for _, line in lines) // SNIFFED_CHARACTERS) + 1
    sample = [(number, AFTERTHOUGHT.sub("", line.rstrip())) for number, line in lines[::step]]
    if any(TUPLE_PAIR.match(line) and "\t" not in line for _, line in sample[:2]):
        return " "
    splits = {
        mark: [fields for _, line in sample if len(fields := split_line(line, mark) or []) > 1]
        for mark in DELIMITERS.values()
    }
    spaced = splits.pop(" ")
    best = max(splits, key=lambda mark: len(splits[mark]))
    if 2 * len(splits[best]) < len(spaced) or not splits[best]:
        return " "
    if best == "," and len(spaced) >= len(splits[","]):
        if all(
            len(it) > 2 and NUMBER.fullmatch(it[2]) and "," not in it[0] + it[1]
            for it in spaced[1:] or spaced
        ):
            return " "  # the commas are decimal ones
        if all(len(it) == 2 and "," in it[0].strip(",") and "," in it[1].strip(",") for it in spaced):
            raise InputError(
                f"{name}, line {sample[0][0]}: both commas and spaces may split this; choose a --delimiter"
            )
    if best == "\t" and not any(" " in field for fields in splits[best][1:] for field in fields[:2]):
        unsplit = [line for _, line in lines[1:] if "\t" not in line and len(split_line(line, " ") or []) > 1]
        return " " if unsplit and all(" " not in "".join(it[:2]) for it in splits[best]) else best
    return best
