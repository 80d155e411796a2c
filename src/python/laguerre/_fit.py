"""Estimates a model from data."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, overload

import numpy as np

from . import _core, _frame, _html
from ._call import Call
from ._errors import InputWarning, LaguerreError, warn
from ._fitted import fitted_law
from ._load import loads
from ._model import Model
from ._result import Result
from ._solution import write_whole

COLUMNS = (
    "lifetime",
    "repair",
    "failed",
    "censored",
    "entry",
    "count",
    "lower",
    "upper",
    "start",
    "end",
    "asset",
    "state",
    "installed",
    "removed",
    "age",
    "exposure",
)
LISTS = ("where", "up", "ignore", "fix")
SETTINGS = ("family", "repair_family", "perfect_debugging", "background_rate", "since", "until", "unit")
LAYOUT = ("date_order", "time_zone", "decimal", "delimiter", "sheet")


class Fit(Result):
    """`lifetime` and `repair` are dicts with the best `family`, its `parameters` and `intervals`, and `alternatives`.

    They serve as laws, and `model` is the fitted `Model`. Either way the uncertainty of the estimates comes along.
    """

    def __init__(self, outcome: _core.Outcome, text: str | None, refusal: str, laws: list[tuple[str, str]]) -> None:
        super().__init__(outcome)
        json = self.to_dict()
        self.lifetime, self.repair = (fitted_law(json, role, dict(laws)) for role in ("lifetime", "repair"))
        self._text, self._refusal = text, refusal
        self._plot: tuple[str | None, list[Any]] | None = None

    def _panels(self, axes: tuple[bool, bool, bool]) -> tuple[str | None, list[Any]]:
        if self._plot is None:
            self._plot = super()._panels(axes)
        return self._plot

    def __getstate__(self) -> dict[str, Any]:
        # Its data may be large or gone, and it has but one plot. So that is kept, and it is never fitted again.
        self._panels((False, False, False))
        return super().__getstate__()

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

    def _repr_html_(self) -> str:
        return _html.page("\n\n".join([super().__repr__(), *(f"note: {note}" for note in self.notes)]))


@overload
def fit(data: Any = None, *, show: Literal[False] = False, **options: Any) -> Fit: ...
@overload
def fit(data: Any = None, *, show: Literal[True], **options: Any) -> Result: ...
def fit(data: Any = None, *, merge: bool = True, show: bool = False, **options: Any) -> Result:
    """Fit laws to a file, a DataFrame, a dict of columns, or an array of lifetimes.

    The options are the command's flags, with underscores, and `since` and `until` for `--from` and `--to`. A column,
    such as `failed` or `repair`, is given by its name in the table, or else as an array. `where`, `up` and `ignore`
    take one value or a list, and `fix` a dict such as `{"shape": 2}`. With `show`, nothing is fitted, and the result is
    the records as they were understood.

    >>> fitted = fit([120, 340, 500, 90, 450], failed=[1, 1, 0, 1, 0], family="exponential")
    >>> round(fitted.model.solve("mttf")["mttf"].value, 6)
    500.0
    """
    for name in options.keys() - {*COLUMNS, *LISTS, *SETTINGS, *LAYOUT}:
        raise TypeError(f"unexpected keyword argument {name!r}")
    given = {name: value for name, value in options.items() if value is not None}
    arrays = {name: given[name] for name in COLUMNS if name in given and not np.isscalar(given[name])}
    flags = {name: [name] if name in arrays else _texts(name, value) for name, value in given.items()}
    flags |= {} if merge else {"no_merge": []}
    if isinstance(data, str | os.PathLike):
        if arrays:
            raise LaguerreError(f"with a file, {next(iter(arrays))} is the name of one of its columns")
        path, typed = data, None
    else:
        path, typed = "the data", _typed(data, arrays, flags)
    if show:
        outcome, doubts = _core.records(Call(), (path, typed), flags)
        result = Result(outcome)
    else:
        outcome, texts, doubts = _core.fit(Call(), (path, typed), flags)
        result = Fit(outcome, *texts)
    for name, cells in typed or []:
        if name in flags and (missing := cells.count(None)):
            result.notes.append(f"{missing} of the values of {name} are missing, and are read as blank cells")
    warn(doubts, InputWarning)
    return result


def _texts(name: str, value: Any) -> list[str]:
    if name == "fix" and isinstance(value, Mapping):
        return [f"{key}={number}" for key, number in value.items()]
    is_list = name in LISTS and np.iterable(value) and not isinstance(value, str)
    return [str(item) for item in (value if is_list else [value])]


def _are_states(series: Any) -> bool:
    return all(value is None or isinstance(value, str) or value in (0, 1) for value in _frame.cells("the data", series))


def _typed(data: Any, arrays: dict[str, Any], flags: dict[str, list[str]]) -> list[tuple[str, list[_frame.Cell]]]:
    """The labelled cells of the data and of the arrays beside them. A bare array is named in the flags."""
    columns: _frame.Columns = []
    if _frame.is_table(data):
        columns = _frame.columns_of(data)
    elif data is not None:
        # On an index of times, a series may be a log of states.
        has_times = _frame.is_series(data) and data.index.dtype.kind in "mM"
        role = "state" if has_times and ("up" in flags or _are_states(data)) else "lifetime"
        label = str(data.name) if role == "state" and data.name is not None else role
        columns = [*_frame.index_columns(data, [label]), (label, data)]
        flags[role] = [label]
    columns = [column for column in columns if column[0] not in arrays] + list(arrays.items())
    if not columns:
        raise LaguerreError("there are no data to fit")
    typed = [(label, _frame.cells(label, column)) for label, column in columns]
    # Repairs may be more or fewer than lifetimes, unless something ties each to a row.
    others = {label for label, _ in columns} - {"repair"}
    are_apart = "where" not in flags and "start" not in flags and bool(others - {"failed", "censored", "entry"})
    are_apart = are_apart and not others & {"start", "count", "asset"}
    _frame.require_pairs([column for column in columns if not (are_apart and column[0] == "repair")])
    return typed
