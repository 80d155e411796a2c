"""Exceptions and warnings."""

import importlib
import sys
import warnings
from collections.abc import Iterable
from types import FrameType
from typing import Any

# Warnings from one call past which the rest are only counted.
MOST_WARNINGS = 20


class LaguerreError(ValueError):
    """A value, a model or a file is wrong. The message says where and why."""


class LimitError(LaguerreError):
    """The request is past a stated limit."""


class UnsupportedError(LaguerreError):
    """The method does not cover this model or measure. Another may."""


class ToleranceWarning(UserWarning):
    """Some values miss the tolerance, methods disagree, or draws of a band were invalid."""


class InputWarning(UserWarning):
    """A model or a reading of data is valid, but probably not what was meant."""


def warn(messages: Iterable[str], category: type[Warning] = ToleranceWarning) -> None:
    """Raise one warning with all the messages, at the first caller outside the package."""
    lines = list(messages)
    if len(lines) > MOST_WARNINGS:
        lines[MOST_WARNINGS:] = [f"and {len(lines) - MOST_WARNINGS} more of these"]
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    if lines:
        warnings.warn("\n".join(lines), category, stacklevel=level)


def optional(module: str, extra: str) -> Any:
    """Import a module that only an extra of the package brings."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(f"this needs {module.split('.')[0]}: pip install 'laguerre[{extra}]'") from error
