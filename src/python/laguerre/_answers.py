"""The results of `check`, `optimize`, `downtime`, `release` and `moments`."""

from typing import Any

from . import _core
from ._result import Result
from ._values import Values, floats, from_json


class Check(Result):
    """`methods[method][measure]` holds the `Values` of each method that applies, and `agrees` the verdict."""

    def __init__(self, outcome: _core.Outcome) -> None:
        super().__init__(outcome)
        json = self.to_dict()
        self.times = floats(json["times"])
        self.agrees: bool = json["verdict"] == "agree"
        self.methods: dict[str, dict[str, Values]] = {
            method: {label: from_json(own) for label, own in opinion["measures"].items() if "reason" not in own}
            for method, opinion in json["methods"].items()
            if "measures" in opinion
        }


class Optimum(Result):
    """The best `parameters` by name, and the measure's `value` and `error` there.

    `parameter_errors` says how far the true optimum may be. `places` says of each parameter whether it is "inside", on
    its "lower bound" or "upper bound", on the "edge" of the valid values, "flat" or in a "trade-off", and `remarks`
    says that in words. `simulated` says whether the measure is.
    """

    def __init__(self, outcome: _core.Outcome) -> None:
        super().__init__(outcome)
        json = self.to_dict()
        self.parameters: dict[str, float] = json["parameters"]
        self.parameter_errors: dict[str, float] = json["parameter_errors"]
        self.places: dict[str, str] = json["places"]
        self.remarks: list[str] = json["remarks"]
        self.value, self.error = float(json["value"]), float(json["error"])
        self.simulated: bool = json["simulated"]


class Downtime(Result):
    """The chance of more than each of `downtimes` in `exceeds`, and in `twin` if that was asked for."""

    def __init__(self, outcome: _core.Outcome) -> None:
        super().__init__(outcome)
        json = self.to_dict()
        self.downtimes, self.exceeds = floats(json["downtimes"]), from_json(json["exceeds"])
        self.twin = from_json(json["exponential_twin"]["exceeds"]) if "exponential_twin" in json else None


class Release(Result):
    """The `failures` to debug before release, their mean `time`, and the `cost` and `reliability` if asked for."""

    def __init__(self, outcome: _core.Outcome) -> None:
        super().__init__(outcome)
        json = self.to_dict()
        self.failures, self.time = int(json["failures"]), float(json["time"])
        self.cost: float | None = json.get("cost")
        self.reliability: float | None = json.get("reliability")


class MomentTables(Result):
    """The `entry`, `tail` and `truncation` tables of Masuda, Shanthikumar and Sumita (1984), as dicts of arrays."""

    def __init__(self, outcome: _core.Outcome) -> None:
        super().__init__(outcome)
        json = self.to_dict()

        def arrays(table: str) -> dict[str, Any]:
            return {key: floats(numbers) for key, numbers in json[table].items()}

        self.entry, self.tail, self.truncation = arrays("entry"), arrays("tail"), arrays("truncation")
