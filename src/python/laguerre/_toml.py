"""Writes a dict with a model file's keys as that file."""

import json
import math
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _scipy
from ._errors import LaguerreError
from ._frame import plain
from ._law import Law
from ._laws import law

# Deeper than any model's keys go, so that a dict that holds itself is refused.
DEEPEST = 20


def document(model: Mapping[str, Any]) -> tuple[str, dict[str, object]]:
    """The text, and the tables of its laws. Each top-level table is a section, so that errors name a short line."""
    tables: dict[str, object] = {}

    def value(item: Any, path: str, depth: int = 0) -> str:
        if depth > DEEPEST:
            raise LaguerreError(f"{path}: it is nested too deeply")
        if path.startswith("uncertainty.") and _scipy.is_normal(item):
            return _text(_scipy.normal_text(item))
        if isinstance(item, Law) or _scipy.is_distribution(item):
            own = law(item)
            tables.update(own.tables)
            return _text(own.text)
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

    lines = entries({key: item for key, item in model.items() if not isinstance(item, Mapping)}, "")
    for key, item in model.items():
        if isinstance(item, Mapping):
            lines += ["", f"[{_key(key)}]", *entries(item, key)]
    return "\n".join(lines) + "\n", tables


def _text(text: str) -> str:
    # JSON's escapes are TOML's, which also forbids a bare delete character.
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _key(key: str) -> str:
    return key if key.isascii() and key.isidentifier() else _text(key)
