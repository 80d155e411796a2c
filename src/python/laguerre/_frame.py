"""Tables as Python holds them. They are typed already: no label is data, and no row is a title or a total."""

import datetime
import math
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np

from ._errors import LaguerreError

# A duration is its seconds, alone in a tuple.
Cell: TypeAlias = bool | float | str | tuple[float] | None
Columns: TypeAlias = list[tuple[str, Any]]

# Whole numbers from this one on, such as serial numbers, are not all doubles.
LARGEST_EXACT = 2**53


def is_series(column: Any) -> bool:
    return hasattr(column, "iloc") and np.ndim(column) == 1


def is_table(data: Any) -> bool:
    has_fields = bool(getattr(getattr(data, "dtype", None), "names", None))
    return has_fields or hasattr(data, "columns") or isinstance(data, Mapping)


def _label(label: Any) -> str:
    return " ".join(str(part) for part in label if part != "") if isinstance(label, tuple) else str(label)


def index_columns(data: Any, taken: list[str]) -> Columns:
    """The levels of an index that say something: those with a name, and those of times."""
    columns: Columns = []
    for k in range(data.index.nlevels if hasattr(data, "iloc") else 0):
        level = data.index.get_level_values(k)
        if level.name is not None:
            # An index that was made from a column, which was kept, only repeats it.
            columns += [] if _label(level.name) in taken else [(_label(level.name), level)]
        elif level.dtype.kind in "mM" or hasattr(level, "to_timestamp"):
            columns.append(("time index" if "time" in taken else "time", level))
    return columns


def columns_of(table: Any) -> Columns:
    """The columns of a DataFrame, a dict or a structured array, with their labels."""
    if isinstance(table, Mapping):
        return [(_label(label), column) for label, column in table.items()]
    if hasattr(table, "iloc"):
        own = [(_label(label), table.iloc[:, k]) for k, label in enumerate(table.columns)]
        return index_columns(table, [label for label, _ in own]) + own
    return [(_label(label), table[label]) for label in getattr(table, "columns", None) or table.dtype.names]


def require_pairs(columns: Columns) -> None:
    """Refuse columns whose rows would be paired by position though they do not belong together."""
    lengths = {label: len(column) for label, column in columns}
    if len(set(lengths.values())) > 1:
        raise LaguerreError(f"the columns differ in length: {lengths}")
    indexes = [column.index for _, column in columns if is_series(column)]
    if not all(index.equals(indexes[0]) for index in indexes):
        raise LaguerreError("the columns are paired by position, but their indexes differ; put them in one DataFrame")


def cell(value: Any) -> Cell:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, float | np.floating):
        # The text of a short float is the number that was meant.
        return None if math.isnan(value) else float(value) if isinstance(value, float) else float(str(value))
    if isinstance(value, str):
        return value
    if value is None or value is np.ma.masked or str(value) in ("NaT", "<NA>"):
        return None
    if isinstance(value, np.timedelta64):
        is_coarse = np.datetime_data(value.dtype)[0] in "YM"
        return (float((value.astype("m8[s]") if is_coarse else value) / np.timedelta64(1, "s")),)
    if isinstance(value, datetime.timedelta):
        return (value.total_seconds(),)
    if isinstance(value, int | np.integer):
        return float(value) if abs(int(value)) < LARGEST_EXACT else str(value)
    if isinstance(value, np.datetime64):
        return str(value.astype("M8[us]"))
    return str(value.to_timestamp() if hasattr(value, "to_timestamp") else value)


def cells(label: str, column: Any) -> list[Cell]:
    if np.ndim(column) != 1:
        raise LaguerreError(f"{label} must be a flat list, but has the shape {np.shape(column)}")
    return [cell(value) for value in column]


def plain(name: str, values: Any) -> Any:
    """Values that are to be plain numbers. A table of one column is that column, and a timedelta is refused."""
    if is_table(values):
        columns = [column for _, column in columns_of(values) if is_series(column) or not hasattr(values, "iloc")]
        if isinstance(values, Mapping) or len(columns) != 1:
            raise LaguerreError(f"{name}: give one column of this table")
        values = columns[0]
    kind = getattr(getattr(values, "dtype", None), "kind", "")
    items = values if isinstance(values, list | tuple) else [values]
    times = np.timedelta64 | np.datetime64 | datetime.timedelta
    if kind in ("m", "M") or any(isinstance(item, times) for item in items):
        raise LaguerreError(
            f"{name}: times must be plain numbers in the model's unit; divide by it, as by np.timedelta64(1, 'h')"
        )
    return values
