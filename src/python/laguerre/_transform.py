"""The Laguerre transform itself."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._call import count, numbers
from ._errors import LaguerreError, warn
from ._laws import law
from ._values import Values

Floats: TypeAlias = NDArray[np.float64]
Points: TypeAlias = NDArray[np.complex128]


@dataclass(frozen=True)
class Basis:
    """A number of terms, a time scale and a damping. The defaults are those of the 1984 paper."""

    terms: int = 101
    scale: float = 1.0
    damping: float = 0.0

    @staticmethod
    def window(end: float, terms: int = 288) -> "Basis":
        """The solver's basis for times from a tenth of `end` up to it."""
        scale, damping, terms = _core.Series.window(end, count("terms", terms))
        return Basis(terms, scale, damping)

    def _data(self) -> tuple[float, float, int]:
        return self.scale, self.damping, count("terms", self.terms)


class Series:
    """A function of time as its sharp coefficients in a `Basis`. `*` convolves two, and `**` repeats that.

    >>> import laguerre as lg
    >>> stage = lg.Series.from_law(lg.exponential(rate=2), lg.Basis(101))
    >>> (stage**3).invert(1).round(10), round((stage**3).moment(1), 8)
    (array([0.54134113]), 1.5)
    """

    def __init__(self, sharp: ArrayLike, basis: Basis) -> None:
        self.basis = basis
        self._core = _core.Series(basis._data(), np.array(numbers("the coefficients", sharp)))

    def __reduce__(self) -> tuple[Any, ...]:
        return Series, (self.sharp, self.basis)

    def __repr__(self) -> str:
        return f"Series({np.array2string(self.sharp, threshold=6, separator=', ')}, {self.basis})"

    @staticmethod
    def from_law(of: Any, basis: Basis, *, survival: bool = False) -> "Series":
        """The series of a law's density and atoms, or of its survival function."""
        return Series(_core.Series.of_law(basis._data(), law(of)._built(), survival).sharp(), basis)

    @staticmethod
    def from_laplace(transform: Callable[[Any], Any], basis: Basis) -> "Series":
        """The series of a real function from its Laplace transform."""
        return Series(_core.Series.of_laplace(basis._data(), _on_arrays(transform)).sharp(), basis)

    @property
    def sharp(self) -> Floats:
        """The power series of the transform."""
        return self._core.sharp()

    @property
    def dagger(self) -> Floats:
        """The weights of the Laguerre functions, which are the partial sums of the sharp coefficients."""
        return np.cumsum(self.sharp)

    def _like(self, core: _core.Series) -> "Series":
        return Series(core.sharp(), self.basis)

    def __add__(self, other: "Series") -> "Series":
        return self._like(self._core.add_scaled(1.0, other._core))

    def __sub__(self, other: "Series") -> "Series":
        return self._like(self._core.add_scaled(-1.0, other._core))

    def __mul__(self, other: "Series | float") -> "Series":
        if isinstance(other, Series):
            return self._like(self._core.convolve(other._core))
        return Series(other * self.sharp, self.basis)

    __rmul__ = __mul__

    def __pow__(self, exponent: int) -> "Series":
        return self._like(self._core.power(count("the exponent", exponent)))

    def renewal_inverse(self) -> "Series":
        """The sum of all its powers from 0."""
        return self._like(self._core.derived("renewal_inverse"))

    def integral(self) -> "Series":
        """The integral from 0 to t."""
        return self._like(self._core.derived("integral"))

    def tail_integral(self) -> "Series":
        """The integral from t to infinity."""
        return self._like(self._core.derived("tail_integral"))

    def moment(self, order: int) -> float:
        """The integral of t^order times the damped function, for an order up to 2."""
        return self._core.moment(count("the order", order, most=2))

    def invert(self, times: ArrayLike, *, filtered: bool | None = None) -> Floats:
        """The function at some times, with no error. A damped series is filtered unless told otherwise."""
        return self._core.invert(numbers("times", times), self.basis.damping > 0 if filtered is None else filtered)


def convolve(a: ArrayLike, b: ArrayLike) -> Floats:
    """The first N terms of the convolution of matrix series of shapes (N, I, J) and (N, J, K), or of two of shape (N,).

    Contiguous arrays of doubles are read in place.

    >>> convolve([1, 2, 3], [1, 1, 1])
    array([1., 3., 6.])
    """
    if np.iscomplexobj(a) or np.iscomplexobj(b):
        raise LaguerreError("the series must be real")
    first, second = (np.require(own, dtype=np.float64, requirements=["C", "A"]) for own in (a, b))
    if first.shape[:1] != second.shape[:1]:
        raise LaguerreError(
            f"the series must have as many terms, but their shapes are {first.shape} and {second.shape}"
        )
    if first.ndim == second.ndim == 1:
        return _core.convolve(first[:, None, None], second[:, None, None]).reshape(-1)
    if not first.ndim == second.ndim == 3:
        raise LaguerreError(f"expected shapes (N, I, J) and (N, J, K), but found {first.shape} and {second.shape}")
    return _core.convolve(first, second)


def invert(transform: Callable[[Any], Any], times: ArrayLike, *, tol: float = 1e-10) -> Values:
    """The real function with this Laplace transform at positive times, each with an error.

    The transform is called with arrays of complex numbers if it takes them, and otherwise with one at a time. It must
    be analytic for Re s > 0. A black box can hide an oscillation of more than 1e8 radians by the first time, a fast
    one that starts after a delay, and a pulse far narrower than its delay.

    >>> sine = invert(lambda s: 1 / (s**2 + 1), times=100)
    >>> round(sine.value, 9), sine.converged
    (-0.506365641, True)
    """
    asked = numbers("times", times)
    values, errors, met = map(np.array, zip(*_core.invert(_on_arrays(transform), asked, tol), strict=True))
    short = [time for time, is_met in zip(asked, met, strict=True) if not is_met]
    warn([f"the inverse misses the tolerance at {len(short)} of the times, from t = {min(short)}"] if short else [])
    return Values(values, errors, met)


def _on_arrays(transform: Callable[[Any], Any]) -> Callable[[Points], Points]:
    """The transform as a function of an array, whether or not it was written for one."""
    takes_arrays = True

    def values(points: Points) -> Points:
        nonlocal takes_arrays
        if takes_arrays:
            try:
                with np.errstate(all="ignore"):
                    together = np.asarray(transform(points), dtype=np.complex128)
                if together.shape == points.shape:
                    return together
            except (TypeError, ValueError):
                pass
            takes_arrays = False
        return np.array([complex(transform(point)) for point in points.tolist()])

    return values
