"""Numbers with their errors."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import NDArray

from ._errors import LaguerreError


@dataclass(frozen=True, eq=False)
class Values(NDArrayOperatorsMixin):
    """A curve with one entry for each time, or a single number with no dimension. NaN is a value that is undefined.

    `errors` is numerical error, and `met` says where it meets the tolerance. `low` and `high` are the ends of a band,
    if one was asked for. A derivative has `elasticities`, and `reasons` where there is none. `route` names the
    solvers that gave a measure. If it is `simulated`, its errors are the half-widths of 99.9% confidence intervals.

    It acts as its `values` do, and arithmetic gives plain numbers. But it is always true, so that it differs from None.
    """

    values: NDArray[np.float64]
    errors: NDArray[np.float64]
    met: NDArray[np.bool_]
    low: NDArray[np.float64] | None = None
    high: NDArray[np.float64] | None = None
    elasticities: NDArray[np.float64] | None = None
    reasons: list[str | None] | None = None
    route: tuple[str, ...] = ()
    simulated: bool = False

    @property
    def value(self) -> float:
        """The one value."""
        return _only(self.values)

    @property
    def error(self) -> float:
        """Its error."""
        return _only(self.errors)

    @property
    def converged(self) -> bool:
        """Whether every value meets the tolerance."""
        return bool(self.met.all())

    @property
    def shape(self) -> tuple[int, ...]:
        """That of its values."""
        return tuple(self.values.shape)

    @property
    def ndim(self) -> int:
        """1 for a curve, and 0 for a single number."""
        return self.values.ndim

    def __float__(self) -> float:
        return self.value

    def __int__(self) -> int:
        return int(self.value)

    def __bool__(self) -> bool:
        return True

    def __round__(self, digits: int | None = None) -> Any:
        return self.values.round(digits or 0) if self.ndim else round(self.value, digits)

    def __format__(self, spec: str) -> str:
        if not spec:
            return repr(self)
        if self.values.size == 1:
            return format(self.value, spec)
        return f"[{', '.join(format(own, spec) for own in self.values)}]"

    def __len__(self) -> int:
        return len(self.values)

    def __iter__(self) -> Iterator[float]:
        return iter(self.values)

    def __getitem__(self, index: Any) -> Any:
        return self.values[index]

    def __eq__(self, other: Any) -> Any:
        return self.values == _bare(other)

    def __ne__(self, other: Any) -> Any:
        return self.values != _bare(other)

    def __hash__(self) -> int:
        return id(self)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **keywords: Any) -> Any:
        # A result never changes, so `x += 1` makes a new array.
        if any(isinstance(own, Values) for own in keywords.get("out", ())):
            del keywords["out"]
        return getattr(ufunc, method)(*map(_bare, inputs), **keywords)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.values, dtype=dtype) if copy else np.asarray(self.values, dtype=dtype)

    def __repr__(self) -> str:
        error = np.nanmax(self.errors, initial=0)
        values, kind = np.array2string(self.values, precision=12, separator=", "), "simulated, " * self.simulated
        return f"Values({values}, {kind}error at most {error:.1e})"


def _bare(operand: Any) -> Any:
    return operand.values if isinstance(operand, Values) else operand


def _only(array: NDArray[np.float64]) -> float:
    if array.size != 1:
        raise LaguerreError(f"this has {array.size} values; use .values and .errors")
    return float(array.item())


def floats(numbers: Any) -> NDArray[np.float64]:
    """An array from JSON, in which null is undefined and infinity is text."""
    return np.array(numbers, dtype=np.float64)


def from_json(json: dict[str, Any]) -> Values:
    """A measure or a derivative, as the command writes it."""
    is_curve = "values" in json

    def part(one: str, many: str) -> Any:
        return json.get(many if is_curve else one)

    values, reasons = floats(part("value", "values")), part("reason", "reasons")
    has_elasticities = "elasticity" in json or "elasticities" in json
    return Values(
        values,
        floats(part("error", "errors")),
        np.broadcast_to(np.array(json.get("converged", True)), values.shape),
        elasticities=floats(part("elasticity", "elasticities")) if has_elasticities else None,
        reasons=reasons if is_curve or reasons is None else [reasons],
        route=tuple(json.get("route", ())),
        simulated=json.get("simulated", False),
    )
