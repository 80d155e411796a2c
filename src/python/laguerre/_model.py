"""A model, and all that can be asked of it."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, Unpack

from numpy.typing import ArrayLike

from . import _core
from ._answers import Check, Downtime, MomentTables, Optimum, Release
from ._call import Call, Measures, Options, Question, calling, count, flat_array, labels, numbers
from ._errors import InputWarning, LaguerreError, warn
from ._expression import Parameter
from ._matrix import MatrixSeries
from ._rankings import CutSets, Importance
from ._remote import Sender
from ._result import Result
from ._solution import Solution, Study, Sweep, write_whole
from ._source import Chain, Text
from ._transform import Basis

R = TypeVar("R", bound=Result)
S = TypeVar("S", bound=Study)
# Values for some parameters, each given as itself or by its name.
Grid: TypeAlias = Mapping[str, ArrayLike] | Mapping[Parameter, ArrayLike] | Mapping[str | Parameter, ArrayLike]


class Model:
    """A system whose measures can be computed. `blocks`, `states`, `repairable`, `load` and the like make one.

    It never changes, and it pickles whole, with the data files that it has read. `warnings` says what in it is probably
    a slip.
    """

    def __init__(self, source: Text | Chain, settings: Mapping[str, float]) -> None:
        self._settings = {name: _one(name, value) for name, value in settings.items()}
        self._source: Text | Chain
        self._core, self._source = source.open(self._settings)
        self.title, self.time_unit, self.notes, self.warnings = self._core.caption()

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, (self._source, self._settings)

    def __repr__(self) -> str:
        parameters = "".join(f", {name}={value:g}" for name, value in self.parameters.items())
        return f"Model({self.title or self._source.name!r}{parameters})"

    def _repr_svg_(self) -> str | None:
        try:
            return self._core.picture(Call(), "model.svg", None)[0].decode()
        except LaguerreError:
            # Only blocks and states have a picture.
            return None

    def draw(self, path: str | os.PathLike[str], *, group: str | None = None) -> None:
        """Write the picture of a block diagram, of one of its groups, or of states, to an `.svg` or `.png` file."""
        content, notes = self._core.picture(Call(), path, group)
        write_whole(Path(path), content)
        warn(notes, InputWarning)

    @property
    def text(self) -> str | None:
        """The model file, without the parameters that have been set since. A chain has none."""
        return self._source.text if isinstance(self._source, Text) else None

    @property
    def parameters(self) -> dict[str, float]:
        """The parameters that are single numbers, with their present values."""
        return dict(self._core.parameters())

    def with_parameters(self, /, **parameters: float) -> "Model":
        """The same model with other values of some parameters."""
        return Model(self._source, self._settings | parameters)

    def _ask(self, method: str, call: Call, *arguments: Any) -> _core.Outcome:
        outcome: _core.Outcome = getattr(self._core, method)(call, *arguments)
        return outcome

    def _drawable(self, result: R, method: str, call: Call, *arguments: Any) -> R:
        """The result, which now knows how it was found, and so can be drawn after it has been pickled."""
        silent = call if call.progress is None else replace(call, progress=None)
        result._again = partial(self._ask, method, silent, *arguments)
        return result

    def _study(self, kind: type[S], question: Question, executor: Any, options: Options) -> S:
        with calling(options) as call:
            if executor is None:
                outcome = self._core.solve(call, question, None)
            else:
                sender = Sender(executor, self, call)
                try:
                    # It waits on a thread of its own, and so cannot hold up a worker in this process.
                    outcome = self._core.solve(replace(call, threads=call.threads or 1), question, sender)
                finally:
                    sender.close()
        return self._drawable(kind(outcome, question), "solve", call, question, None)

    def solve(
        self,
        measures: Measures = None,
        times: ArrayLike | None = None,
        *,
        twin: bool = False,
        sensitivity: bool = False,
        importance: bool = False,
        steady: bool = False,
        band: float | None = None,
        draws: int | None = None,
        executor: Any = None,
        **options: Unpack[Options],
    ) -> Solution:
        """Compute one measure or several at some times. Either defaults to the model's own.

        `twin` also solves the model with exponential laws of the same means. `sensitivity` gives each derivative in
        each parameter, and `importance` ranks a diagram's components, in the long run if `steady`. `band`, such as 0.9,
        gives the central range over the model's uncertainty from so many `draws`. An `executor` solves the many models
        that those take, or else makes the runs of a simulation.

        The options are `method`, `tol`, a simulation's `precision` or `runs`, a `seed`, `explain`, `threads`, and
        `progress`, which is True or a function of what is counted, how many are done and how many there are. A missed
        tolerance raises a `ToleranceWarning`, as does a value that has to be simulated if no `precision` is named.

        >>> import laguerre as lg
        >>> solution = lg.load("two-state", mu=0.9).solve(["availability", "steady_availability"], times="0:2:1")
        >>> solution["availability"].values.round(6).tolist(), round(solution["steady_availability"].value, 12)
        ([1.0, 0.936788, 0.913534], 0.9)
        """
        question = _question(measures, times, {}, (twin, sensitivity, importance, steady), band, draws)
        return self._study(Solution, question, executor, options)

    def sweep(
        self,
        grid: Grid,
        measures: Measures = None,
        times: ArrayLike | None = None,
        *,
        twin: bool = False,
        sensitivity: bool = False,
        importance: bool = False,
        steady: bool = False,
        band: float | None = None,
        draws: int | None = None,
        executor: Any = None,
        **options: Unpack[Options],
    ) -> Sweep:
        """As `solve`, at every combination of some parameters' values.

        `executor` is a Dask client or any `concurrent.futures` executor. Points go to it in batches, and come back in
        order. Each task uses one thread, unless `threads` says more.

        >>> import laguerre as lg
        >>> lg.load("two-state").sweep({"mu": [0.4, 0.9]}, "steady_availability")["steady_availability"].round(12)
        array([0.8, 0.9])
        """
        if not grid:
            raise LaguerreError("a sweep needs a parameter and its values, such as {'mtbf': [100, 200]}")
        question = _question(measures, times, grid, (twin, sensitivity, importance, steady), band, draws)
        return self._study(Sweep, question, executor, options)

    def importance(self, time: float | None = None, *, executor: Any = None, **options: Unpack[Options]) -> Importance:
        """Rank the components of a block diagram at one time, or else in the long run.

        >>> import laguerre as lg
        >>> list(lg.load("web-tier").importance().components)
        ['db', 'web1', 'web2', 'web3']
        """
        times = flat_array("time", None if time is None else _one("time", time))
        question = Question([], times, importance=True, steady=time is None)
        return self._study(Importance, question, executor, options)

    def cuts(self, time: float | None = None, *, first: int = 20, **options: Unpack[Options]) -> CutSets:
        """Count the minimal cut sets of a block diagram, and list the likeliest at a time: by default, its last.

        >>> import laguerre as lg
        >>> list(lg.load("web-tier").cuts(first=2).likeliest)
        [('db',), ('web1', 'web2')]
        """
        with calling(options) as call:
            return CutSets(self._core.cuts(call, None if time is None else _one("time", time), count("first", first)))

    def check(self, measures: Measures = None, times: ArrayLike | None = None, **options: Unpack[Options]) -> Check:
        """Solve by every method that applies, and compare them.

        >>> import laguerre as lg
        >>> lg.load("two-state").check("availability", [1, 10]).agrees
        True
        """
        with calling(options) as call:
            return Check(self._core.check(call, labels(measures), numbers("times", times)))

    def kernel(self, basis: Basis) -> MatrixSeries:
        """The semi-Markov kernel: entry [i, j] is the law of a stay in state i that ends in state j.

        A unit is up and then down. The general model is up with 0 to K errors, and then down with 0 to K. A growth
        model goes level by level, and a `states` model is in the order of its file.
        """
        return MatrixSeries(self._core.kernel(Call(), basis._data()), basis)

    def optimize(
        self,
        over: Grid,
        *,
        minimize: str | None = None,
        maximize: str | None = None,
        times: ArrayLike | None = None,
        **options: Unpack[Options],
    ) -> Optimum:
        """Find the best values of one to four parameters, each within (low, high). A curve takes one time.

        >>> import laguerre as lg
        >>> best = lg.load("age-replacement").optimize({"interval": (100, 2000)}, minimize="cost_rate")
        >>> 400 < best.parameters["interval"] < 500, best.places
        (True, {'interval': 'inside'})
        """
        if (minimize is None) == (maximize is None):
            raise LaguerreError("give one measure, as minimize or as maximize")
        bounds = {str(name): numbers(f"the bounds of {name}", ends) for name, ends in over.items()}
        if any(len(ends) != 2 for ends in bounds.values()):
            raise LaguerreError("give each parameter its bounds as (low, high)")
        goal = (minimize or maximize or "", minimize is None, None if times is None else _one("times", times))
        ranges = [(name, low, high) for name, (low, high) in bounds.items()]
        with calling(options) as call:
            return self._drawable(Optimum(self._core.optimize(call, goal, ranges)), "optimize", call, goal, ranges)

    def downtime(
        self,
        period: float,
        at: ArrayLike | None = None,
        *,
        steady: bool = False,
        twin: bool = False,
        **options: Unpack[Options],
    ) -> Downtime:
        """The chance of more than each down time in one period, which is a typical one if `steady`.

        >>> import laguerre as lg
        >>> unit = lg.repairable(lg.exponential(mean=100), lg.deterministic(2))
        >>> unit.downtime(100, at=0).exceeds.values.round(6)
        array([0.632121])
        """
        asked = (period, steady, numbers("at", at), twin)
        with calling(options) as call:
            return self._drawable(Downtime(self._core.downtime(call, *asked)), "downtime", call, *asked)

    def release(
        self,
        *,
        reliability: float | None = None,
        mission: float | None = None,
        costs: Sequence[float] | None = None,
        fault_content: float | None = None,
    ) -> Release:
        """When to stop testing a Tokuno-Yamada model: for a reliability over a mission, the least cost, or both."""
        if (reliability is None) != (mission is None) or (costs is None) != (fault_content is None):
            raise LaguerreError("reliability goes with mission, and costs with fault_content")
        if costs is not None and len(costs) != 3:
            raise LaguerreError("costs are those of a debugging in testing, one in operation, and a unit of time")
        goal = None if reliability is None or mission is None else (reliability, mission)
        prices = None if costs is None or fault_content is None else (list(costs), fault_content)
        return Release(self._core.release(Call(), goal, prices))

    def moments(self, failures: int, *, terms: int = 101, times: ArrayLike = "0:20:4") -> MomentTables:
        """The moment tables of the 1984 paper, for a Sumita-Shanthikumar model."""
        counts = count("failures", failures), count("terms", terms)
        return MomentTables(self._core.moments(Call(), *counts, numbers("times", times)))


def _one(name: str, value: ArrayLike) -> float:
    values = numbers(name, value)
    if len(values) != 1:
        raise LaguerreError(f"{name} takes one number here")
    return values[0]


def _question(
    measures: Measures,
    times: ArrayLike | None,
    grid: Grid,
    flags: tuple[bool, bool, bool, bool],
    band: float | None,
    draws: int | None,
) -> Question:
    if draws is not None and band is None:
        raise LaguerreError("draws are those of a band; give band too")
    if flags[3] and not flags[2]:
        raise LaguerreError("steady ranks the components in the long run; give importance too")
    vary = [(str(name), numbers(str(name), values)) for name, values in grid.items()]
    counted = None if draws is None else count("draws", draws)
    return Question(labels(measures), flat_array("times", times), vary, *flags, band, counted)
