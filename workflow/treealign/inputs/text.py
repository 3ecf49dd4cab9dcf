"""From the bytes of a file to rows of text fields, however it was saved.

A guess that could be wrong is announced, and a real ambiguity is an error that names its option.
"""

import codecs
import gzip
import re
import zlib
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from .notices import notify

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (b"\xff\xfe", "utf-16"),
    (b"\xfe\xff", "utf-16"),
)
DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "space": " "}
COMMENTS = ("#", "%", "//")
BLANK = re.compile(r"[\s,;]*|```\w*\s*")  # or the fence round a pasted block
NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
ATTRIBUTES = re.compile(r"[ \t,;]\{(?:'.*)?\}$")  # as networkx writes them
AFTERTHOUGHT = re.compile(rf"{ATTRIBUTES.pattern}|\s# [^\d\"][^\"]*$")
QUOTED = r'"((?:[^"]|"")*)"'
SNIFFED = 2000  # lines


@dataclass(frozen=True)
class Dialect:
    """What the user says about a file. None means: find out."""

    delimiter: str | None = None
    encoding: str | None = None
    header: bool | None = None
    skip: int = 0
    columns: tuple[int, int] | None = None
    comments: bool | None = None


class Row(NamedTuple):
    line: int
    fields: list[str]
    text: str


def read_bytes(path: Path) -> bytes:
    try:
        raw = path.read_bytes()
        return gzip.decompress(raw) if raw[:2] == b"\x1f\x8b" else raw
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(f"{path} is a damaged gzip file; copy or compress it again") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; check the path") from None


def decode(raw: bytes, path: Path, encoding: str | None) -> str:
    if raw[:4] in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is a spreadsheet or an archive; save the edge list as CSV")
    marked = next((name for mark, name in MARKS if raw.startswith(mark)), None)
    if not marked and raw[:400].count(0) > len(raw[:400]) / 8:
        marked = "utf-16-be" if raw[:400:2].count(0) > raw[1:400:2].count(0) else "utf-16-le"
    chosen = marked or ("utf-8" if raw.startswith(codecs.BOM_UTF8) else encoding)
    try:
        text = raw.decode(chosen or "utf-8")
    except LookupError:
        raise InputError(f"--encoding: {encoding!r} is unknown; try cp1252 or utf-8") from None
    except UnicodeDecodeError as error:
        line, text = raw.count(b"\n", 0, error.start) + 1, raw.decode("cp1252", "replace")
        if chosen or "\ufffd" in text or not raw.decode("utf-8", "ignore").isascii():
            raise InputError(
                f"{path}, line {line}: this is not {chosen or 'UTF-8'} text; name its --encoding"
            ) from None
        if "\0" not in text:
            seen = text.split("\n")[line - 1].strip()[:60]
            notify(
                f"{path}, line {line}: not UTF-8, so read as cp1252, giving {seen!r}; if that "
                "is wrong, use --encoding"
            )
    if re.search("[\0-\x08]", text):
        raise InputError(f"{path} is not a text file; give an edge list, or name its --encoding")
    return text.replace("\ufeff", "").rstrip("\x1a")


def split_rows(text: str, path: Path, dialect: Dialect, known: Collection[str] = ()) -> list[Row]:
    """Without blank lines and comments. A line that begins with a `known` label is no comment."""
    numbered = enumerate(re.split(r"\r*\n|\r", text), 1)
    lines = [
        (number, line) for number, line in numbered if number > dialect.skip and not BLANK.fullmatch(line)
    ]
    delimiter = DELIMITERS.get(dialect.delimiter or "", dialect.delimiter)
    if lines and (hint := re.fullmatch(r'"?sep=(.)"?', lines[0][1])):  # as spreadsheets mark it
        delimiter, lines = delimiter or hint[1], lines[1:]
    if delimiter is not None and len(delimiter := delimiter.replace("\\t", "\t")) != 1:
        raise InputError(f"--delimiter: must be one character, or one of {', '.join(DELIMITERS)}")
    marks = () if dialect.comments is False else COMMENTS
    plain = [(number, line) for number, line in lines if not line.lstrip().startswith(marks)]
    delimiter = delimiter or _find_delimiter(plain or lines, path)

    rows, suspects = [], []
    for number, line in lines:
        fields = _split(line, delimiter, marks)
        if line.lstrip().startswith(marks) and not (fields and fields[0] in known):
            suspects += [Row(number, fields, line)] if fields and not dialect.comments else []
        elif fields is None:
            raise InputError(
                f"{path}, line {number}: a quotation mark is not closed or is misplaced; correct it"
            )
        elif fields:
            rows.append(Row(number, fields, line))
    labels = {field for row in rows for field in row.fields[:2]} if suspects else set()
    for row in suspects:
        if row.fields[0] in labels or (not rows and len(row.fields) > 1 and row.fields[0] not in marks):
            raise InputError(
                f"{path}, line {row.line}: {row.fields[0]!r} may begin a comment or be a label; say "
                "--comments or --no-comments"
            )
    return rows


def _split(line: str, delimiter: str, marks: tuple[str, ...] = COMMENTS) -> list[str] | None:
    """None if the quotes make no sense. Empty fields at the end are dropped, and so is a closing comment."""
    if attributes := ATTRIBUTES.search(line := line.rstrip()):
        head = _split(line[: attributes.start()], delimiter, marks)
        return head and head + re.findall(r"'weight': (?:np\.\w+\()?([^,})]+)", attributes[0])
    if '"' in line:
        fields = _split_quoted(line, delimiter)
    elif delimiter == " ":
        fields = line.split()
    else:
        fields = [field.strip() for field in line.split(delimiter)]
        if marks and len(fields) > 1 and re.search(r"\s# \D", fields[-1]):
            fields[-1] = re.split(r"\s+# ", fields[-1])[0]
    if fields is None:
        return None
    fields = fields[: next((k for k in range(2, len(fields)) if fields[k].startswith(marks)), len(fields))]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def _split_quoted(line: str, delimiter: str) -> list[str] | None:
    mark = re.escape(delimiter)
    pattern = (
        rf'\s*(?:{QUOTED}|([^\s"]\S*))(?:\s+|$)'
        if delimiter == " "
        else rf' *(?:{QUOTED} *|((?![ "])[^{mark}]*))(?:{mark}|$)'
    )
    field, fields, at = re.compile(pattern), [], 0
    while at < len(line):
        if not (found := field.match(line, at)):
            return None
        fields.append(found[2].strip() if found[1] is None else found[1].replace('""', '"'))
        at = found.end()
    return fields


def _find_delimiter(lines: list[tuple[int, str]], path: Path) -> str:
    sample = [
        (number, AFTERTHOUGHT.sub("", line.rstrip())) for number, line in lines[:: len(lines) // SNIFFED + 1]
    ]
    splits = {
        mark: [fields for _, line in sample if len(fields := _split(line, mark) or []) > 1]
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
                f"{path}, line {sample[0][0]}: both commas and spaces may split this; choose a --delimiter"
            )
    if best == "\t" and not any(" " in field for fields in splits[best][1:] for field in fields[:2]):
        unsplit = [line for _, line in lines[1:] if "\t" not in line and len(_split(line, " ") or []) > 1]
        return " " if unsplit and all(" " not in "".join(it[:2]) for it in splits[best]) else best
    return best
