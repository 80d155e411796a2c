"""Writes a dict with a model file's keys as that file."""

import json
import math
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from . import _scipy
from ._errors import LaguerreError
from ._expression import Expression, Parameter
from ._fitted import FittedLaw, numbered, require_one_unit
from ._frame import plain
from ._law import Law
from ._laws import law
from ._values import Values

# Deeper than any model's keys go, so that a dict that holds itself is refused.
DEEPEST = 20


def document(model: Mapping[str, Any]) -> tuple[str, dict[str, object]]:
    """The text, and the tables of its laws. Each top-level table is a section, so that errors name a short line.

    A `Parameter` that is used anywhere joins the sections [parameters] and [uncertainty].
    """
    tables: dict[str, object] = {}
    used: dict[str, Parameter] = {}
    unwritten: list[Parameter] = []

    def note(parameters: Iterable[Parameter]) -> None:
        for own in parameters:
            if own.name not in used:
                unwritten.append(own)
            if used.setdefault(own.name, own) != own or own.name in (model.get("parameters") or ()):
                raise LaguerreError(f"two different parameters are called {own.name!r}")

    def value(item: Any, path: str, depth: int = 0) -> str:
        if depth > DEEPEST:
            raise LaguerreError(f"{path}: it is nested too deeply")
        if path.startswith("uncertainty.") and _scipy.is_normal(item):
            return _text(_scipy.normal_text(item))
        if isinstance(item, Law | FittedLaw) or _scipy.is_distribution(item):
            own = law(item)
            tables.update(own.tables)
            note(own.parameters)
            return _text(own.text)
        if isinstance(item, Expression):
            note(item.parameters)
            return _text(item.text)
        if isinstance(item, Values) and item.ndim == 0:
            item = item.value
        if isinstance(item, str | os.PathLike):
            return _text(os.fspath(item))
        if isinstance(item, bool | np.bool_):
            return "true" if item else "false"
        item = item if isinstance(item, Mapping) else plain(path, item)
        if isinstance(item, int | np.integer):
            return str(item)
        if isinstance(item, float | np.floating) and not math.isnan(item):
            return repr(float(item))
        if isinstance(item, Mapping):
            return "{ " + ", ".join(entries(item, path, depth + 1)) + " }"
        if np.iterable(item):
            parts = [value(part, f"{path}.{k}", depth + 1) for k, part in enumerate(item)]
            return "[" + (",\n  " if any(part.startswith("{") for part in parts) else ", ").join(parts) + "]"
        raise LaguerreError(f"{path}: expected a number, a text, a law, a list or a dict, but found {item!r}")

    def entries(table: Mapping[Any, Any], path: str, depth: int = 0) -> list[str]:
        given = ((str(key), item) for key, item in table.items() if item is not None)
        return [f"{_key(key)} = {value(item, f'{path}.{key}'.lstrip('.'), depth)}" for key, item in given]

    headed = [key for key, item in model.items() if isinstance(item, Mapping) and not isinstance(item, FittedLaw)]
    lines = entries({key: item for key, item in model.items() if key not in headed}, "")
    sections = {key: entries(model[key], key) for key in headed}
    uncertain: list[tuple[int, list[str]]] = []
    # Writing one parameter may bring others to light.
    while unwritten:
        own = unwritten.pop(0)
        sections.setdefault("parameters", []).extend(entries({own.name: own.value}, "parameters"))
        if own.uncertainty is not None:
            given = own.uncertainty.get("given", ()) if isinstance(own.uncertainty, Mapping) else ()
            uncertain.append((len(given), entries({own.name: own.uncertainty}, "uncertainty")))
    # A parameter that is drawn given some others must come after them, and each of those is given fewer.
    for _, own_lines in sorted(uncertain, key=lambda own: own[0]):
        sections.setdefault("uncertainty", []).extend(own_lines)
    require_one_unit(used.values(), model.get("time_unit"))
    for key, own_lines in sections.items():
        lines += ["", f"[{_key(key)}]", *own_lines]
    return numbered("\n".join(lines)) + "\n", tables


def _text(text: str) -> str:
    # JSON's escapes are TOML's, which also forbids a bare delete character.
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _key(key: str) -> str:
    return key if key.isascii() and key.isidentifier() else _text(key)
