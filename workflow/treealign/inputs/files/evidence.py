"""Read files of pairs and of attributes. Each says in the log how it was read."""

import logging
import os
from collections import ChainMap
from typing import NamedTuple

import numpy as np
import pandas as pd

from .describing import as_words
from .readers.attributes import by_label, read_attributes
from .readers.label_pairs import VALUED, LabelPairs
from .readers.matrix import labelled_values
from .readers.pairs import read_pairs
from .sniffing.attributes import attribute_spec, sniff_attributes
from .sniffing.columns import columns_of_frame
from .sniffing.pairs import sniff_pairs
from .sniffing.records import records_spec, sniff_records
from .source.source import Source
from .spec import Options
from .tables.frames import flattened

log = logging.getLogger("treealign")
Index = dict[str, int]  # the vertex of each way to spell a label


class PairFile(NamedTuple):
    """A path, with the options of the command line that apply to every file."""

    path: str | os.PathLike[str]
    encoding: str | None = None
    comments: bool | None = None


def pairs_of_file(file: PairFile, purpose: str, in_a: Index, in_b: Index) -> LabelPairs | pd.DataFrame:
    """A matrix comes as a DataFrame, with NaN in its gaps."""
    source = Source(file.path, Options(encoding=file.encoding, comments=file.comments), ChainMap(in_a, in_b))
    spec = sniff_pairs(source, (in_a, in_b), valued=purpose in VALUED)
    if spec.format == "matrix":
        rows, columns, values = labelled_values(source, spec, np.nan)
        log.info("%s: %d by %d values; %s", source.name, *values.shape, as_words(spec))
        return pd.DataFrame(values, rows, columns)
    listed = read_pairs(source, spec, purpose)
    log.info("%s: %d pairs; %s", source.name, len(listed.a), as_words(spec))
    return listed


def attributes_of_file(path: str | os.PathLike[str], options: Options, labels: Index) -> pd.DataFrame:
    """Its index has the labels."""
    source = Source(path, options, labels)
    frame = read_attributes(source, spec := sniff_attributes(source))
    log.info("%s: %d rows of %d attributes; %s", source.name, *frame.shape, as_words(spec))
    return frame


def records_of_file(path: str | os.PathLike[str], options: Options) -> pd.DataFrame:
    """Read a table of records. Its index has the labels, and the name of their column."""
    source = Source(path, options)
    frame = read_attributes(source, spec := sniff_records(source))
    log.info("%s: %d records; %s", source.name, len(frame), as_words(spec).replace(spec.format, "a table", 1))
    return frame


def records_of_frame(frame: pd.DataFrame) -> pd.DataFrame:
    """Make the column of labels the index."""
    columns = columns_of_frame(frame)
    return by_label(frame, records_spec(columns, len(columns[0].cells) == len(frame)))


def attributes_of_frame(name: str, frame: pd.DataFrame, labels: Index) -> pd.DataFrame:
    """With the labels as its index, wherever they were."""
    flat = flattened(frame.set_axis(frame.index.to_flat_index()))
    columns = columns_of_frame(flat)
    return by_label(flat, attribute_spec(name, columns, labels, len(columns[0].cells) == len(frame)))
