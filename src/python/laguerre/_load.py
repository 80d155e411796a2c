"""The ways to make a model."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypedDict

from numpy.typing import ArrayLike

from . import _core, _toml
from ._call import Measures, labels
from ._errors import InputWarning, LaguerreError, warn
from ._expression import VARIABLE, Number
from ._law import Law
from ._laws import law
from ._model import Model
from ._source import Chain, Text

CHAIN_SUFFIXES = (".tra", ".drn")


class ModelKeys(TypedDict, total=False):
    """The keys of every model. `parameters` and `uncertainty` are for names in text; a `Parameter` brings its own."""

    title: str | None
    time_unit: str | None
    times: ArrayLike | None
    measures: Measures
    parameters: Mapping[str, Number] | None
    uncertainty: Mapping[str, Any] | None


def require_known(keywords: Iterable[str], known: Iterable[str]) -> None:
    """Refuse a keyword that a function does not have, as Python would."""
    for name in sorted(set(keywords) - set(known)):
        raise TypeError(f"unexpected keyword argument {name!r}")


def from_objects(family: str, own_keys: Mapping[str, Any], keys: ModelKeys) -> Model:
    """A model from the keys of its family and those of every model."""
    require_known(keys, ModelKeys.__annotations__)
    times = keys.get("times")
    listed = {
        "measures": labels(keys.get("measures")) or None,
        "times": [times] if isinstance(times, int | float) else times,
    }
    return from_dict({"model": family, **keys, **listed, **own_keys})


def _opened(source: Text | Chain, parameters: Mapping[str, float]) -> Model:
    model = Model(source, parameters)
    warn(model.warnings, InputWarning)
    return model


def repairable(lifetime: Any, repair: Any, *, time_unit: str | None = None, **parameters: Any) -> Model:
    """One unit that is as new after each repair.

    A further keyword is a parameter if a law or another keyword uses its name. Otherwise it is a key of a component,
    such as `replace_at_age`, and the model is a block diagram of that one component, which is called `unit`.

    >>> round(repairable("weibull(shape = 2, mean = m)", "exponential(mean = 1)", m=99).solve("mttf")["mttf"].value, 9)
    99.0
    """
    unit = {"lifetime": law(lifetime), "repair": law(repair)}
    written = [value for value in (*unit.values(), *parameters.values()) if isinstance(value, Law | str)]
    used = {name for value in written for name in VARIABLE.findall(str(value))}
    keys = {name: value for name, value in parameters.items() if name not in used}
    common = {
        "time_unit": time_unit,
        "parameters": {name: parameters[name] for name in parameters if name in used} or None,
    }
    if keys:
        return from_dict({"model": "blocks", "structure": "unit", "components": {"unit": unit | keys}} | common)
    return from_dict(
        {"model": "sumita-shanthikumar", "max_errors": 1, "initial": 1, **unit, "after_repair": {"0": 1}} | common
    )


def load(source: str | os.PathLike[str] | Mapping[str, Any], /, *, up: str | None = None, **parameters: Any) -> Model:
    """A model from a file, a built-in example's name, a dict, or a `.tra` or `.drn` chain whose up states are `up`.

    For a chain, `reward` names one of its reward models. The file may be an Open-PSA fault tree, and `top` then names
    the gate that is its top event.

    >>> load("two-state", mu=4).parameters["mu"]
    4.0
    """
    is_chain = not isinstance(source, Mapping) and Path(source).suffix.lower() in CHAIN_SUFFIXES
    if up is not None and not is_chain:
        raise LaguerreError("up names the up states of a .tra or .drn chain, and this model is not one")
    if isinstance(source, Mapping):
        return from_dict(source, **parameters)
    name = os.fspath(source)
    if is_chain:
        reward = parameters.pop("reward", None)
        return _opened(Chain(name, up or "", reward=reward), parameters)
    is_example = isinstance(source, str) and not set(name) & set("./\\") and not os.path.exists(name)
    top = parameters.pop("top") if isinstance(parameters.get("top"), str) else None
    return _opened(
        Text(name, _core.Model.read(name, is_example), str(Path(name).absolute().parent), top=top), parameters
    )


def loads(text: str, /, **parameters: float) -> Model:
    """A model from the text of a model file. Files that it names are found from the working directory."""
    return _opened(Text("the model", text, os.getcwd()), parameters)


def from_dict(keys: Mapping[str, Any], /, **parameters: float) -> Model:
    """A model from the keys of a model file. A law may be text, a `Law` or a SciPy distribution.

    >>> pump = {"lifetime": "exponential(mean = 9)", "repair": "exponential(mean = 1)", "count": 2, "needed": 1}
    >>> pair = from_dict({"model": "blocks", "structure": "pumps", "components": {"pumps": pump}})
    >>> round(pair.solve("steady_availability")["steady_availability"].value, 12)
    0.99
    """
    text, tables = _toml.document(keys)
    return _opened(Text("the model", text, os.getcwd(), tables), parameters)


def examples() -> dict[str, str]:
    """The names that `load` knows, with their titles."""
    return dict(_core.catalog("example"))


def measures() -> dict[str, str]:
    """The names of the measures, with their meanings."""
    return dict(_core.catalog("measure"))
