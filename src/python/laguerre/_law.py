"""A law, as the text that a model file would have."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._call import Call
from ._errors import LaguerreError
from ._expression import MARK, Expression, Parameter, substituted
from ._frame import plain


@dataclass(frozen=True)
class Law:
    """The law of a duration. Make one with a function such as `weibull`, or with `law`.

    >>> import laguerre as lg
    >>> repair = lg.uniform(min=1, max=3)
    >>> repair
    uniform(min = 1.0, max = 3.0)
    >>> repair.mean(), repair.survival([0, 2.5]).tolist()
    (2.0, [1.0, 0.25])
    """

    text: str
    tables: Mapping[str, object] = field(default_factory=dict, hash=False)
    parameters: tuple[Parameter, ...] = ()

    def __repr__(self) -> str:
        return MARK.sub("", self.text)

    def _repr_svg_(self) -> str | None:
        try:
            return self._built().picture(Call())
        except LaguerreError:
            # It uses names that only a model has.
            return None

    @property
    def callbacks(self) -> Mapping[str, object]:
        """Another name for `tables`, which holds the laws that the text can only name."""
        return self.tables

    def _built(self) -> _core.Law:
        return _core.Law(substituted(self.text, self.parameters), dict(self.tables))

    def _evaluate(self, function: str, points: ArrayLike) -> NDArray[np.float64]:
        array = np.asarray(plain(function, points), dtype=np.float64)
        return np.reshape(self._built().evaluate(Call(), function, array.reshape(-1).tolist()), array.shape)

    def mean(self) -> float:
        """The mean, which may be infinite."""
        return self._built().moments()[0]

    def variance(self) -> float:
        """The variance, which may be infinite."""
        return self._built().moments()[1]

    def survival(self, times: ArrayLike) -> NDArray[np.float64]:
        """The chance of lasting longer than each time."""
        return self._evaluate("survival", times)

    def cdf(self, times: ArrayLike) -> NDArray[np.float64]:
        """The chance of ending by each time."""
        return self._evaluate("cdf", times)

    def density(self, times: ArrayLike) -> NDArray[np.float64]:
        """The density at each time, without any fixed values."""
        return self._evaluate("density", times)

    def quantile(self, probabilities: ArrayLike) -> NDArray[np.float64]:
        """The least time by which it ends with each probability."""
        return self._evaluate("quantile", probabilities)


def written(name: str, *terms: Law, **arguments: Any) -> Law:
    """The law with these arguments, of which those that are None are left out.

    It is checked at once, unless an argument is text, which may use parameters that only a model has.
    """
    tables: dict[str, object] = {}
    parameters: list[Parameter] = []
    has_text = False

    def text(value: Any) -> str:
        nonlocal has_text
        if isinstance(value, Law):
            tables.update(value.tables)
        if isinstance(value, Law | Expression):
            parameters.extend(value.parameters)
            has_text = True
            return value.text
        if isinstance(value, str):
            has_text = True
            return value
        value = plain(name, value)
        if np.iterable(value):
            return f"[{', '.join(map(text, value))}]"
        if math.isnan(value):
            raise LaguerreError(f"{name}: an argument is not a number")
        return repr(float(value))

    named = [f"{key} = {text(value)}" for key, value in arguments.items() if value is not None]
    result = Law(f"{name}({', '.join([*map(text, terms), *named])})", tables, tuple(parameters))
    if not has_text:
        result._built()
    return result
