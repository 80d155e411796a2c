"""Parameters, and arithmetic in them, as the text that a model file would have."""

import math
import numbers
import re
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

from ._errors import LaguerreError

# A name in an expression that is neither a function nor the name of an argument.
VARIABLE = re.compile(r"(?<![\w.])[^\W\d]\w*(?!\w|\s*[=(])")
QUOTED_OR_VARIABLE = re.compile(rf"'[^']*'|\"[^\"]*\"|{VARIABLE.pattern}")
# Every fit names its parameters alike, so each name ends in a mark of its fit until a model numbers the fits.
MARK_DIGITS = 12
MARK = re.compile(rf"__fit[0-9a-f]{{{MARK_DIGITS}}}")


def _operator(sign: str, *, is_reflected: bool = False) -> Callable[["Expression", "Expression | float"], "Expression"]:
    def apply(own: "Expression", other: "Expression | float") -> Any:
        if isinstance(other, numbers.Real):
            if math.isnan(other):
                raise LaguerreError(f"{own} {sign} nan is not a number")
            other = Expression(f"({float(other)!r})" if float(other) < 0 else repr(float(other)))
        if not isinstance(other, Expression):
            return NotImplemented
        left, right = (other, own) if is_reflected else (own, other)
        return Expression(f"({left} {sign} {right})", (*left.parameters, *right.parameters))

    return apply


class Expression:
    """Arithmetic in parameters, such as `2 * interval`. It goes wherever a number does."""

    # NumPy's numbers then leave the arithmetic to this class.
    __array_ufunc__ = None

    def __init__(self, text: str, parameters: Iterable["Parameter"] = ()) -> None:
        self.text, self._parameters = text, tuple(parameters)

    @property
    def parameters(self) -> tuple["Parameter", ...]:
        """Those that it uses."""
        return self._parameters

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return self.text

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Expression) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(self.text)

    def __neg__(self) -> "Expression":
        return Expression(f"(-{self})", self.parameters)

    __add__, __radd__ = _operator("+"), _operator("+", is_reflected=True)
    __sub__, __rsub__ = _operator("-"), _operator("-", is_reflected=True)
    __mul__, __rmul__ = _operator("*"), _operator("*", is_reflected=True)
    __truediv__, __rtruediv__ = _operator("/"), _operator("/", is_reflected=True)
    __pow__, __rpow__ = _operator("^"), _operator("^", is_reflected=True)


class Parameter(Expression):
    """A named number, which `sweep`, `optimize` and `with_parameters` can change. It stands for its name as a key.

    `uncertainty` is the law from which a band draws it.

    >>> interval = Parameter("interval", 600)
    >>> interval / 2 + 1
    ((interval / 2.0) + 1.0)
    """

    def __init__(self, name: str, value: "Number", *, uncertainty: Any = None) -> None:
        if not (isinstance(name, str) and name.isidentifier()):
            raise LaguerreError(f"a parameter's name is a word of letters, digits and underscores, unlike {name!r}")
        super().__init__(name)
        self.name, self.value, self.uncertainty = name, value, uncertainty

    @property
    def parameters(self) -> tuple["Parameter", ...]:
        """Itself."""
        return (self,)

    def __repr__(self) -> str:
        return f"Parameter({self.name!r}, {self.value!r})"

    def __eq__(self, other: object) -> bool:
        return other == self.name if isinstance(other, str) else super().__eq__(other)

    def __hash__(self) -> int:
        return hash(self.name)


Number: TypeAlias = float | str | Expression
Maybe: TypeAlias = float | str | Expression | None


def substituted(text: str, parameters: Iterable[Parameter]) -> str:
    """The text with the values of these parameters in place of their names."""

    def number(value: Number) -> str:
        if isinstance(value, Expression):
            return substituted(value.text, value.parameters)
        return value if isinstance(value, str) else repr(float(value))

    values = {own.name: f"({number(own.value)})" for own in parameters}
    return QUOTED_OR_VARIABLE.sub(lambda match: values.get(match[0], match[0]), text) if values else text


def quoted(word: str) -> str:
    """A name or a path, as an expression writes one."""
    if "'" in word and '"' in word:
        raise LaguerreError(f"a name cannot hold both kinds of quotation mark, as {word!r} does")
    return f'"{word}"' if "'" in word else f"'{word}'"
