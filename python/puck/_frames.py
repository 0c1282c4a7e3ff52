"""Tables as pandas frames, and frames as CSV. Only this file imports pandas, and only when asked."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ._words import plain

if TYPE_CHECKING:
    from pandas import DataFrame


def _needed() -> ImportError:
    return ImportError("frames need pandas: pip install pandas. The attribute `data` has the same without it")


def frame(rows: Iterable[Mapping[str, Any]], columns: Sequence[str] | None = None) -> DataFrame:
    try:
        import pandas
    except ImportError as error:
        raise _needed() from error
    return pandas.DataFrame([dict(row) for row in rows], columns=None if columns is None else list(columns))


def frame_of_log(text: bytes) -> DataFrame:
    try:
        import pandas
    except ImportError as error:
        raise _needed() from error
    rows = pandas.read_csv(io.BytesIO(text), dtype={"entity": str}, keep_default_na=False)
    return rows.drop(columns="version")


def _cell(value: Any) -> str:
    """With an exponent, no reader can take the point in 1.234 for a mark between thousands."""
    text = plain(value)
    return f"{text}e0" if not isinstance(value, str) and "." in text and "e" not in text else text


def as_csv(table: Any) -> str:
    """For a frame, a mapping of columns, or rows that are mappings."""
    if hasattr(table, "columns"):
        table = (table if table.index.name is None else table.reset_index()).to_dict("list")
    if not isinstance(table, Mapping):
        rows = list(table)
        table = {name: [row.get(name, "") for row in rows] for name in dict.fromkeys(n for row in rows for n in row)}
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(table)
    writer.writerows(map(_cell, row) for row in zip(*table.values(), strict=True))
    return text.getvalue()
