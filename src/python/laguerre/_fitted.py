"""Fitted laws, which take their parameters and the uncertainty of those into any model."""

import hashlib
import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

from ._errors import LaguerreError
from ._expression import MARK, MARK_DIGITS, VARIABLE, Parameter
from ._law import Law

UNITS = ("second", "minute", "hour", "day", "week", "month", "year")


class Estimate(Parameter):
    """A fitted parameter, with the unit of time of its data if they had one."""

    time_unit: str | None = None


class FittedLaw(dict[str, Any]):
    """The best `family`, its `parameters` and `intervals`, and the `alternatives`. It also serves as a law."""

    # The TOML of the law, or None for a family that changes from failure to failure.
    text: str | None = None
    mark = ""
    time_unit: str | None = None

    @property
    def is_minimally_repaired(self) -> bool:
        """Whether it is the law of a first failure, after which repairs leave the age as it was."""
        return bool(self["family"] == "power-law")

    def law(self) -> Law:
        """The law, in parameters that carry the uncertainty of the estimates."""
        if self.text is None:
            raise LaguerreError(f"the family {self['family']} changes from failure to failure; use the fit's model")
        keys = tomllib.loads(self.text)

        def marked(item: Any) -> Any:
            if isinstance(item, dict):
                return {key: marked(value) for key, value in item.items()}
            if isinstance(item, list):
                return [marked(part) for part in item]
            if isinstance(item, str):
                return VARIABLE.sub(lambda name: name[0] + self.mark * (name[0] in keys["parameters"]), item)
            return item

        def estimate(name: str, value: float) -> Estimate:
            own = Estimate(name + self.mark, value, uncertainty=marked(keys["uncertainty"].get(name)))
            own.time_unit = self.time_unit
            return own

        return Law(marked(keys["law"]), {}, tuple(estimate(name, value) for name, value in keys["parameters"].items()))


def fitted_law(json: Mapping[str, Any], role: str, texts: Mapping[str, str]) -> FittedLaw | None:
    """The `lifetime` or the `repair` of a fit's JSON, given the texts of its laws."""
    if json.get(role) is None:
        return None
    own = FittedLaw(json[role])
    own.text, own.time_unit = texts.get(role), json.get("time_unit")
    own.mark = "__fit" + hashlib.sha256(repr(texts).encode()).hexdigest()[:MARK_DIGITS]
    return own


def numbered(text: str) -> str:
    """A model's text in which the first fit's names have no mark, and those of the others end in _2, _3 and so on."""
    places = {mark: place for place, mark in enumerate(dict.fromkeys(MARK.findall(text)), 1)}
    return MARK.sub(lambda mark: f"_{places[mark[0]]}" if places[mark[0]] > 1 else "", text)


def require_one_unit(parameters: Iterable[Parameter], time_unit: object) -> None:
    """Refuse fits in different units of time, or in another than the model's. Nothing is converted."""
    units = {own.time_unit for own in parameters if isinstance(own, Estimate) and own.time_unit is not None}
    stated = str(time_unit).lower().removesuffix("s")
    if len(units := units | ({stated} & set(UNITS))) > 1:
        listed = " and in ".join(f"{unit}s" for unit in sorted(units))
        raise LaguerreError(f"the model has times in {listed}; give every fit the model's unit, as with unit='hour'")
