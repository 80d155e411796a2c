"""Estimates a model from data."""

import csv
import io
import itertools
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from . import _core
from ._call import Call
from ._errors import LaguerreError
from ._load import loads
from ._model import Model
from ._result import Result
from ._solution import write_whole

COLUMNS = ("lifetime", "repair", "failed", "censored", "entry", "count", "lower", "upper", "start", "end", "asset")
SETTINGS = ("family", "repair_family", "perfect_debugging", "background_rate", "since", "until", "unit")
LAYOUT = ("date_order", "time_zone", "decimal", "delimiter", "sheet")


class Fit(Result):
    """`lifetime` and `repair` are dicts with the best `family`, its `parameters` and `intervals`, and `alternatives`.

    `model` is the fitted `Model`, which carries the uncertainty of the estimates.
    """

    def __init__(self, outcome: _core.Outcome, text: str | None, refusal: str) -> None:
        super().__init__(outcome)
        json = self.to_dict()
        self.lifetime: dict[str, Any] | None = json.get("lifetime")
        self.repair: dict[str, Any] | None = json.get("repair")
        self._text, self._refusal = text, refusal

    @property
    def model(self) -> Model:
        """The fitted model."""
        if self._text is None:
            raise LaguerreError(self._refusal)
        return loads(self._text)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model file."""
        write_whole(Path(path), self.model.text or "")

    def __repr__(self) -> str:
        return "\n".join([super().__repr__(), *(f"note: {note}" for note in self.notes)])


def fit(data: Any = None, *, where: str | Iterable[str] = (), merge: bool = True, **options: Any) -> Fit:
    """Fit laws to a file, a DataFrame, a dict of columns, or an array of lifetimes.

    The options are the command's flags, with underscores, and `since` and `until` for `--from` and `--to`. A column,
    such as `failed` or `repair`, is given by its name in the table, or else as an array.

    >>> fitted = fit([120, 340, 500, 90, 450], failed=[1, 1, 0, 1, 0], family="exponential")
    >>> round(fitted.model.solve("mttf")["mttf"].value, 6)
    500.0
    """
    for name in options.keys() - {*COLUMNS, *SETTINGS, *LAYOUT}:
        raise TypeError(f"unexpected keyword argument {name!r}")
    given = {name: value for name, value in options.items() if value is not None}
    arrays = {name: given[name] for name in COLUMNS if name in given and not np.isscalar(given[name])}
    flags = {name: name if name in arrays else str(value) for name, value in given.items()}
    flags |= {} if merge else {"no_merge": ""}
    filters = [where] if isinstance(where, str) else list(where)
    if isinstance(data, str | os.PathLike):
        if arrays:
            raise LaguerreError(f"with a file, {next(iter(arrays))} is the name of one of its columns")
        return Fit(*_core.fit(Call(), data, None, flags, filters))
    if hasattr(data, "columns") or isinstance(data, Mapping):
        columns = _columns(data)
    else:
        columns = {} if data is None else {"lifetime": data}
        flags |= {name: name for name in columns}
    content = _csv(columns | arrays).encode()
    fitted = Fit(*_core.fit(Call(), "the data", content, flags | {"delimiter": ",", "decimal": "point"}, filters))
    for name, column in (columns | arrays).items():
        if name in flags and (missing := list(map(_cell, column)).count("")):
            fitted.notes.append(f"{missing} of the values of {name} are missing, and are read as blank cells")
    return fitted


def _columns(table: Any) -> dict[str, Any]:
    if isinstance(table, Mapping):
        return {str(name): column for name, column in table.items()}
    index = getattr(table, "index", None)
    if index is not None and (index.name is not None or index.dtype.kind == "M"):
        table = table.reset_index()
    return {str(name): table[name] for name in table.columns}


def _csv(columns: dict[str, Any]) -> str:
    """The table as text, so that it is read by the same rules as a file."""
    if not columns:
        raise LaguerreError("there are no data to fit")
    for name, column in columns.items():
        if np.ndim(column) != 1:
            raise LaguerreError(f"{name} must be a flat list, but has the shape {np.shape(column)}")
    # Only the repairs may be more or fewer than the rest.
    lengths = {name: len(column) for name, column in columns.items() if name != "repair"}
    if len(set(lengths.values())) > 1:
        raise LaguerreError(f"the columns differ in length: {lengths}")
    series = [column for name, column in columns.items() if name != "repair" and hasattr(column, "reindex")]
    if not all(column.index.equals(series[0].index) for column in series):
        raise LaguerreError("the columns are paired by position, but their indexes differ; put them in one DataFrame")
    text = io.StringIO()
    cells = [map(_cell, column) for column in columns.values()]
    csv.writer(text).writerows([list(columns), *itertools.zip_longest(*cells, fillvalue="")])
    return text.getvalue()


def _cell(value: Any) -> str:
    if value is None or str(value) in ("nan", "NaT", "<NA>"):
        return ""
    if isinstance(value, bool | np.bool_):
        return str(int(value))
    if isinstance(value, np.timedelta64):
        return f"PT{value / np.timedelta64(1, 's'):.6f}S"
    return f"PT{value.total_seconds():.6f}S" if hasattr(value, "total_seconds") else str(value)
