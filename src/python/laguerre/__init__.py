"""Availability of repairable systems whose lifetimes and repairs need not be exponential.

>>> import laguerre as lg
>>> unit = lg.repairable(lg.weibull(shape=1.5, scale=100), lg.lognormal(mu=1, sigma=0.8))
>>> unit.solve("availability", times=[10, 500])["availability"].values.round(10).tolist()
[0.9862915596, 0.9601839551]
"""

from . import _core
from ._answers import Check, Downtime, MomentTables, Optimum, Release
from ._blocks import CommonCause, Component, Gate, at_least, blocks, common_cause, component, parallel, series
from ._errors import InputWarning, LaguerreError, LimitError, ToleranceWarning, UnsupportedError
from ._expression import Expression, Parameter
from ._fit import Fit, fit
from ._fitted import FittedLaw
from ._law import Law
from ._laws import (
    aged,
    deterministic,
    empirical,
    erlang,
    exponential,
    gamma,
    gompertz,
    inverse_gaussian,
    law,
    loglogistic,
    lognormal,
    lomax,
    mixture,
    phase_type,
    sum,
    triangular,
    truncated_normal,
    uniform,
    weibull,
)
from ._load import examples, from_dict, load, loads, measures, repairable
from ._matrix import MatrixSeries
from ._model import Model
from ._rankings import CutSets, Importance
from ._solution import Solution, Sweep
from ._states import State, Transition, state, states, transition
from ._transform import Basis, Series, convolve, invert
from ._values import Values

__version__: str = _core.VERSION

__all__ = [
    "Basis",
    "Check",
    "CommonCause",
    "Component",
    "CutSets",
    "Downtime",
    "Expression",
    "Fit",
    "FittedLaw",
    "Gate",
    "Importance",
    "InputWarning",
    "LaguerreError",
    "Law",
    "LimitError",
    "MatrixSeries",
    "Model",
    "MomentTables",
    "Optimum",
    "Parameter",
    "Release",
    "Series",
    "Solution",
    "State",
    "Sweep",
    "ToleranceWarning",
    "Transition",
    "UnsupportedError",
    "Values",
    "aged",
    "at_least",
    "blocks",
    "common_cause",
    "component",
    "convolve",
    "deterministic",
    "empirical",
    "erlang",
    "examples",
    "exponential",
    "fit",
    "from_dict",
    "gamma",
    "gompertz",
    "inverse_gaussian",
    "invert",
    "law",
    "load",
    "loads",
    "loglogistic",
    "lognormal",
    "lomax",
    "measures",
    "mixture",
    "parallel",
    "phase_type",
    "repairable",
    "series",
    "state",
    "states",
    "sum",
    "transition",
    "triangular",
    "truncated_normal",
    "uniform",
    "weibull",
]
