"""Matrix Laguerre series."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._call import count
from ._errors import LaguerreError
from ._transform import Basis, Floats, Series, convolve


class MatrixSeries:
    """A matrix function of time as its sharp coefficients, indexed [term, row, column].

    `@` convolves two in parallel, `**` repeats that, and `[row, column]` is one entry as a `Series`.

    >>> import laguerre as lg
    >>> life, basis = lg.exponential(rate=1), lg.Basis.window(2)
    >>> kernel = lg.repairable(life, lg.exponential(rate=3)).kernel(basis)
    >>> up = kernel.renewal_inverse()[1, 1] * lg.Series.from_law(life, basis, survival=True)
    >>> kernel.shape, up.invert(1).round(10)
    ((4, 4), array([0.75457891]))
    """

    def __init__(self, sharp: ArrayLike, basis: Basis) -> None:
        if np.iscomplexobj(sharp):
            raise LaguerreError("the series must be real")
        self.sharp: Floats = np.array(sharp, dtype=np.float64, order="C")
        self.basis = basis
        if self.sharp.ndim != 3 or len(self.sharp) != basis.terms or self.sharp.size == 0:
            raise LaguerreError(f"expected the shape ({basis.terms}, rows, columns), but found {self.sharp.shape}")
        if not np.isfinite(self.sharp).all():
            raise LaguerreError("a coefficient is not finite")

    def __repr__(self) -> str:
        return f"MatrixSeries({self.shape[0]} by {self.shape[1]}, {self.basis})"

    @staticmethod
    def from_entries(rows: Sequence[Sequence[Series]]) -> "MatrixSeries":
        """The matrix with these rows of series, which are all in one basis."""
        bases = {entry.basis for row in rows for entry in row}
        if len(bases) != 1 or len({len(row) for row in rows}) != 1:
            raise LaguerreError("a matrix needs rows of one length, whose series are all in one basis")
        return MatrixSeries(np.moveaxis(np.array([[entry.sharp for entry in row] for row in rows]), 2, 0), bases.pop())

    @staticmethod
    def unit(size: int, basis: Basis) -> "MatrixSeries":
        """The identity matrix times the unit atom at 0."""
        return MatrixSeries(np.eye(1, basis.terms).reshape(-1, 1, 1) * np.eye(count("the size", size, 1)), basis)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and columns."""
        return self.sharp.shape[1], self.sharp.shape[2]

    @property
    def dagger(self) -> Floats:
        """The weights of the Laguerre functions, which are the partial sums of the sharp coefficients."""
        return np.cumsum(self.sharp, axis=0)

    def __getitem__(self, place: tuple[int, int]) -> Series:
        return Series(self.sharp[:, place[0], place[1]], self.basis)

    def _require(self, other: "MatrixSeries", fits: bool) -> None:
        if self.basis != other.basis:
            raise LaguerreError(f"the series have different bases: {self.basis} and {other.basis}")
        if not fits:
            raise LaguerreError(f"shapes {self.shape} and {other.shape} do not fit")

    def __add__(self, other: "MatrixSeries") -> "MatrixSeries":
        self._require(other, self.shape == other.shape)
        return MatrixSeries(self.sharp + other.sharp, self.basis)

    def __sub__(self, other: "MatrixSeries") -> "MatrixSeries":
        return self + other * -1.0

    def __mul__(self, factor: float) -> "MatrixSeries":
        return MatrixSeries(float(factor) * self.sharp, self.basis)

    __rmul__ = __mul__

    def __matmul__(self, other: "MatrixSeries") -> "MatrixSeries":
        self._require(other, self.shape[1] == other.shape[0])
        return MatrixSeries(convolve(self.sharp, other.sharp), self.basis)

    def __pow__(self, exponent: int) -> "MatrixSeries":
        self._require(self, self.shape[0] == self.shape[1])
        result = MatrixSeries.unit(self.shape[0], self.basis)
        for bit in f"{count('the exponent', exponent):b}":
            result = result @ result @ self if bit == "1" else result @ result
        return result

    def renewal_inverse(self) -> "MatrixSeries":
        """The sum of all its powers from 0."""
        return MatrixSeries(_core.renewal_inverse(self.basis._data(), self.sharp), self.basis)

    def _each(self, function: Callable[[Series], Floats]) -> Floats:
        rows, columns = self.shape
        return np.moveaxis(np.array([[function(self[i, j]) for j in range(columns)] for i in range(rows)]), 2, 0)

    def integral(self) -> "MatrixSeries":
        """The integral from 0 to t."""
        return MatrixSeries(self._each(lambda entry: entry.integral().sharp), self.basis)

    def tail_integral(self) -> "MatrixSeries":
        """The integral from t to infinity."""
        return MatrixSeries(self._each(lambda entry: entry.tail_integral().sharp), self.basis)

    def moment(self, order: int) -> Floats:
        """`Series.moment` of each entry."""
        return self._each(lambda entry: np.array([entry.moment(order)])).reshape(self.shape)

    def invert(self, times: ArrayLike, *, filtered: bool | None = None) -> Floats:
        """`Series.invert` of each entry, indexed [time, row, column]."""
        return self._each(lambda entry: entry.invert(times, filtered=filtered))
