"""Excel workbooks and Parquet files, through pandas."""

import csv
import io
import re
from pathlib import Path
from typing import Any

import pandas as pd

from ..errors import InputError
from .libraries import library_errors, require
from .lookup import as_text
from .notices import notify
from .unpacking import check_unpacked_size, zip_members

OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
EDGE_SHEET = re.compile(r"edge|link|interaction|adjacency", re.IGNORECASE)


def is_workbook(raw: bytes) -> bool:
    return raw.startswith(OLD_WORKBOOK) or "xl/workbook.xml" in zip_members(raw)


def is_parquet(raw: bytes) -> bool:
    return raw.startswith(b"PAR1") and (raw.endswith(b"PAR1") or b"\0" in raw[:100])  # PAR1 is also a gene


def workbook_text(raw: bytes, path: Path, sheet: str | None) -> str:
    """One sheet, with a line for each of its rows and tabs between the cells."""
    if old := raw.startswith(OLD_WORKBOOK):
        require("xlrd", path, "an old Excel workbook")
    with library_errors(f"{path} is not a valid Excel spreadsheet", "save it again, or as CSV"):
        book = pd.ExcelFile(io.BytesIO(raw), engine="xlrd" if old else "openpyxl")
        names = [str(it) for it in book.sheet_names]
        if sheet is not None and sheet not in names:
            raise InputError(f"{path} has no sheet {sheet!r}; choose one of {', '.join(names)}")
        sheets = book.parse([sheet] if sheet else names, header=None, dtype=object, na_filter=False)
    filled = [name for name, frame in sheets.items() if frame.size] or list(sheets)
    if not filled:
        raise InputError(f"{path} has no sheets; save it again, or as CSV")
    chosen = min(filled, key=lambda it: (min(sheets[it].shape) < 2, not EDGE_SHEET.search(it)))
    if len(filled) > 1:
        other = next(it for it in filled if it != chosen)
        notify(
            f"{path}: read the sheet {chosen!r} of {len(filled)}; for another, say --format 'excel:{other}'"
        )
    frame = sheets[chosen]
    rows = frame.loc[:, (frame != "").any().cummax()].to_numpy().tolist()  # a table may begin in any column
    return "".join("\t".join(map(_cell_text, row)) + "\n" for row in rows)


def _cell_text(value: Any) -> str:
    text = " ".join(as_text(value).strip().splitlines())
    return '"' + text.replace('"', '""') + '"' if "\t" in text or '"' in text else text


def parquet_frame(raw: bytes, path: Path) -> pd.DataFrame:
    require("pyarrow", path, "a Parquet file")
    from pyarrow import parquet

    with library_errors(f"{path} is not a valid Parquet file", "save it again, or as CSV"):
        file = parquet.ParquetFile(io.BytesIO(raw))
        check_unpacked_size(path, file.metadata.num_rows * file.metadata.num_columns * 8, len(raw))
        return file.read().to_pandas()


def parquet_text(raw: bytes, path: Path) -> str:
    frame = parquet_frame(raw, path)
    labelled = frame.index.name is not None or not pd.api.types.is_integer_dtype(frame.index)
    return str(frame.to_csv(sep="\t", index=labelled, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n"))
