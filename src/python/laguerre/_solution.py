"""The results of `solve` and `sweep`."""

import os
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._call import Call, Question
from ._errors import optional
from ._expression import Parameter
from ._result import Result
from ._values import Values, floats, from_json

T = TypeVar("T")


class Run:
    """The measures of one model by their labels, with its twin's and its derivatives if those were asked for."""

    def __init__(self, outcome: _core.Outcome, labels: list[tuple[str, bool]], run: int, json: dict[str, Any]) -> None:
        self.measures: dict[str, Values] = {}
        for m, (label, is_curve) in enumerate(labels):
            values, errors, met = outcome.values(run, m)
            shape = values.shape if is_curve else ()
            own = Values(
                values.reshape(shape),
                errors.reshape(shape),
                met.reshape(shape),
                route=tuple(outcome.route(run, m)),
                simulated=outcome.is_simulated(run, m),
            )
            if "band" in json:
                ends = json["measures"][label]
                own = replace(own, low=floats(ends["low"]), high=floats(ends["high"]))
            self.measures[label] = own
        self.twin: dict[str, Values] = {}
        self.band: dict[str, Any] | None = json.get("band")
        self.sensitivities: dict[str, dict[str, Values]] = {
            label: {name: from_json(slope) for name, slope in slopes.items()}
            for label, slopes in json.get("sensitivities", {}).items()
        }


class Study(Result):
    """What a solution and a sweep share. With `explain=True`, `explanation` says how the routes were chosen."""

    def __init__(self, outcome: _core.Outcome, question: Question) -> None:
        super().__init__(outcome)
        labels, self.times, self._varied = outcome.outline()
        json = self.to_dict() if question.band is not None or question.sensitivity else {}
        self.explanation = outcome.explanation()
        self._points: list[list[float]] = []
        self._runs: list[Run] = []
        for k, (point, is_twin) in enumerate(outcome.runs()):
            if is_twin:
                self._runs[-1].twin = Run(outcome, labels, k, {}).measures
                continue
            self._runs.append(Run(outcome, labels, k, json["sweep"][len(self._runs)] if "sweep" in json else json))
            self._points.append(point)

    def report(self, path: str | os.PathLike[str] | None = None, *, log_x: bool = False, log_y: bool = False) -> str:
        """The self-contained HTML report, which is also written to `path` if that is given, whole or not at all."""
        page = self._live().report(Call(), (log_x, log_y, False))
        if path is not None:
            write_whole(Path(path), page)
        return page


def write_whole(path: Path, content: str | bytes) -> None:
    """Write a file through a temporary one beside it."""
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder) / path.name
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
        draft.replace(path)


def _look_up(table: Mapping[str, T], label: str) -> T:
    """An entry by its label, however that is spaced."""
    if label in table:
        return table[label]
    for known, entry in table.items():
        if known.replace(" ", "") == str(label).replace(" ", ""):
            return entry
    raise KeyError(f"{label!r} is not one of: {', '.join(table)}")


class Solution(Study):
    """The result of `Model.solve`. Index it by a measure, as that was written, for its `Values`.

    `times` holds the times. `twin[measure]` is the exponential twin's, `sensitivities[measure][parameter]` a
    derivative, and `band` the counts of a band's draws.
    """

    def __init__(self, outcome: _core.Outcome, question: Question) -> None:
        super().__init__(outcome, question)
        run = self._runs[0]
        self.measures, self.twin, self.sensitivities, self.band = run.measures, run.twin, run.sensitivities, run.band

    def __getitem__(self, measure: str) -> Values:
        return _look_up(self.measures, measure)

    def __iter__(self) -> Iterator[str]:
        return iter(self.measures)

    def __len__(self) -> int:
        return len(self.measures)

    def to_pandas(self) -> Any:
        """A DataFrame with a row for each time, and columns for each measure and its error."""
        columns: dict[str, Any] = {}
        for label, own in self.measures.items():
            columns |= {label: own.values, f"{label} error": own.errors}
            if own.low is not None:
                columns |= {f"{label} low": own.low, f"{label} high": own.high}
            if label in self.twin:
                columns |= {f"{label} twin": self.twin[label].values, f"{label} twin error": self.twin[label].errors}
            for name, slope in self.sensitivities.get(label, {}).items():
                columns |= {f"d {label} / d {name}": slope.values, f"d {label} / d {name} error": slope.errors}
        columns |= {f"{label} simulated": True for label, own in self.measures.items() if own.simulated}
        pandas = optional("pandas", "pandas")
        has_times = any(own.values.ndim for own in self.measures.values())
        index = pandas.Index(self.times, name="time") if has_times else pandas.RangeIndex(1)
        return pandas.DataFrame({name: np.broadcast_to(own, len(index)) for name, own in columns.items()}, index=index)


class Sweep(Study):
    """The result of `Model.sweep`. Index it by a parameter or a measure for an array with a row for each point.

    The last parameter changes fastest, and a curve has a column for each of `times`. `errors`, `twin`, and a band's
    `low` and `high` hold arrays of the same shapes by measure. `runs` has all that was found at each point.
    """

    def __init__(self, outcome: _core.Outcome, question: Question) -> None:
        super().__init__(outcome, question)
        self.runs = self._runs
        first = self.runs[0]

        def stacked(part: str) -> dict[str, NDArray[np.float64]]:
            labels = [label for label, own in first.measures.items() if getattr(own, part) is not None]
            return {label: np.array([getattr(run.measures[label], part) for run in self.runs]) for label in labels}

        self.parameters = dict(zip(self._varied, np.array(self._points).T, strict=True))
        self.values, self.errors, self.low, self.high = map(stacked, ("values", "errors", "low", "high"))
        self.twin = {label: np.array([run.twin[label].values for run in self.runs]) for label in first.twin}

    def __getitem__(self, name: str | Parameter) -> NDArray[np.float64]:
        return _look_up(self.parameters | self.values, str(name))

    def __iter__(self) -> Iterator[str]:
        return iter(self.parameters | self.values)

    def __len__(self) -> int:
        return len(self.runs)
